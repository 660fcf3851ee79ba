"""100,000 random trains on the four-trap site, on a local Dask cluster that loses a worker.

Give a number for fewer trains, and `local` after it to use no cluster.
"""

import os
import resource
import signal
import sys
import threading
import time

import crossbuck

SITE = {"site": {"policy": "guarded", "extra_traps_m": [750, 550, 370]}}
KILL_AFTER_S = 45
CLUSTER = {"host": "127.0.0.1", "threads_per_worker": 1, "dashboard_address": None}
# The scheduler's HTTP server runs even without a dashboard, and would take port 8787.
CLUSTER["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main(trains: int, *, local: bool) -> int:
    started_s = time.perf_counter()
    if local:
        result = crossbuck.verify(SITE, random=trains)
    else:
        from distributed import Client, LocalCluster

        with LocalCluster(**CLUSTER) as cluster, Client(cluster) as client:
            victim = min(client.run(os.getpid).values())
            killer = threading.Timer(KILL_AFTER_S, os.kill, [victim, signal.SIGKILL])
            killer.start()
            result = crossbuck.verify(SITE, random=trains, scheduler=cluster.scheduler_address)
            killer.cancel()
            lost = victim not in client.run(os.getpid).values()
            print(f"A worker was {'killed, and replaced' if lost else 'not killed'}")
            print(f"Peak memory of a worker: {max(client.run(peak_mb).values()):.0f} MB")
            print(f"CPU time of the workers: {sum(client.run(time.process_time).values()):.0f} s")
    failed = [each for each in result.scenarios if not each.ok]
    for each in failed:
        print(f"{each.name}: {each.problems[0]}")
    print(f"{len(failed)} of {len(result.scenarios) + result.unlisted.scenarios} scenarios fail")
    print(f"{result.exercised}; {', '.join(result.caveats)}")
    print(
        f"{time.perf_counter() - started_s:.0f} s; peak memory of this process: {peak_mb():.0f} MB"
    )
    return not result.ok


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 100_000, local="local" in sys.argv))

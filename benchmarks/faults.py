"""Times the fault campaign against one-at-a-time Verilator, on one core and the same netlist.

Usage: python benchmarks/faults.py [SCENARIO]; without one, the paper's site.
"""

import sys
from random import Random
from time import process_time

from crossbuck.jobs.faults.batch import run_faults
from crossbuck.jobs.faults.job import prepare, with_traffic
from crossbuck.jobs.faults.saboteur import Sabotaged
from crossbuck.simulation.engines.setup import Setup

SAMPLE = 12


def main() -> int:
    target, trials = prepare(with_traffic(sys.argv[1:]))
    kernel = target.kernel
    every = ((fault,) for fault in target.faults([], upsets=0, seed=1) if not fault.timebase)
    stuck = [faults for faults in every if not target.idle_cycles(faults)]
    sample = Random(1).sample(stuck, SAMPLE)
    sabotaged = Sabotaged.compile(target, sample)
    sound = Setup("native", level="netlist").build(target.design)

    started_s = process_time()
    verdicts = [verdict for trial in trials for verdict in run_faults(trial, stuck)]
    together = len(stuck) / (process_time() - started_s)

    # The best that Verilator could do: no saboteur in the netlist, no compile and no verdict.
    started_s = process_time()
    for trial in trials:
        sound.run(trial.scenario.device, trial.ticks)
    at_best = 1 / (process_time() - started_s)

    started_s = process_time()
    alone = [list(sabotaged.verdicts(trial, sample)) for trial in trials]
    one_by_one = (SAMPLE + 1) / (process_time() - started_s)  # It also runs with no fault.
    for number, trial_verdicts in enumerate(alone):
        for fault, verdict in zip(sample, trial_verdicts, strict=True):
            if verdict.effect != verdicts[number * len(stuck) + stuck.index(fault)].effect:
                sys.exit(f"the two differ on {target.name(*fault)}")

    print(f"Faults a second, each through {len(trials)} scenarios:")
    print(f"{together:9.1f}  {kernel.room + 1} lanes, all {len(stuck)} stuck-at faults")
    print(f"{one_by_one:9.2f}  Verilator, one at a time, a sample of {SAMPLE}")
    print(f"{at_best:9.2f}  Verilator on the netlist with no fault in it")
    ratio = together / max(one_by_one, at_best)
    print(f"The campaign is {ratio:.0f} times the faster of the two (target: 100 or more).")
    return int(ratio < 100)


if __name__ == "__main__":
    sys.exit(main())

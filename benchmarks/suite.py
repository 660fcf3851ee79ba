"""Sets the CPU time of `make test` beside the release's, each in a new clone with empty caches.

It measures what is committed. A machine's speed drifts, so the two run at the same time, and the
release has fewer workers so that they end together.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from joblib import cpu_count

from benchmarks.release import RELEASE, ROOT

MOST = 1.5


def make_test_s(commit: str, workers: int, folder: Path) -> float:
    """Installing the packages is left out."""
    clone = folder / commit
    env = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    env |= {"CI": "true", "PYTHONDONTWRITEBYTECODE": ""}
    env |= {"PYTEST_XDIST_AUTO_NUM_WORKERS": str(workers)}
    env |= {name: f"{clone}-{name}" for name in ("CROSSBUCK_CACHE", "YOWASP_CACHE_DIR")}

    def cpu_s(*command: str | Path, cwd: Path = clone) -> float:
        _, status, usage = os.wait4(subprocess.Popen(command, cwd=cwd, env=env).pid, 0)
        spent_s = usage.ru_utime + usage.ru_stime
        print(f"{commit}: {command[0]} took {spent_s:.0f} s", flush=True)
        if status:
            sys.exit(f"{' '.join(map(str, command))} failed in {commit}")
        return spent_s

    cpu_s("git", "clone", "--quiet", ROOT, clone, cwd=folder)
    cpu_s("git", "checkout", "--quiet", commit)
    cpu_s("make", ".venv/.ready")
    return cpu_s("make", "test")


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor() as pool:
        folder = Path(scratch)
        (folder / "shared").symlink_to(ROOT.parent / "shared")
        workers = cpu_count(), max(cpu_count() // 2, 1)
        ours_s, theirs_s = pool.map(make_test_s, ("HEAD", RELEASE), workers, [folder] * 2)
    print(
        f"make test {ours_s:.0f} s, the release's {theirs_s:.0f} s, "
        f"ratio {ours_s / theirs_s:.2f} (at most {MOST})"
    )
    return ours_s > MOST * theirs_s


if __name__ == "__main__":
    sys.exit(main())

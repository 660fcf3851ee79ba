"""Times `make test` beside the release's, each in a new clone with empty caches.

It measures what is committed, and takes over 20 minutes on two cores.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.release import RELEASE, ROOT

MOST = 1.5


def make_test_s(commit: str, folder: Path) -> float:
    """By the clock, once the packages are installed."""
    clone = folder / commit
    env = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    env |= {"CI": "true", "PYTHONDONTWRITEBYTECODE": ""}
    env |= {name: f"{clone}-{name}" for name in ("CROSSBUCK_CACHE", "YOWASP_CACHE_DIR")}

    def run(*command: str | Path, cwd: Path = clone) -> None:
        subprocess.run(command, cwd=cwd, env=env, check=True)

    run("git", "clone", "--quiet", ROOT, clone, cwd=folder)
    run("git", "checkout", "--quiet", commit)
    run("make", ".venv/.ready")
    started_s = time.perf_counter()
    run("make", "test")
    return time.perf_counter() - started_s


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "shared").symlink_to(ROOT.parent / "shared")
        ours_s, theirs_s = (make_test_s(commit, folder) for commit in ("HEAD", RELEASE))
    print(
        f"make test {ours_s:.0f} s, the release's {theirs_s:.0f} s, "
        f"ratio {ours_s / theirs_s:.2f} (at most {MOST})"
    )
    return ours_s > MOST * theirs_s


if __name__ == "__main__":
    sys.exit(main())

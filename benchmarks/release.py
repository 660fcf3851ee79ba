"""Times the jobs that users run most, side by side with the release or with their peer.

Each figure is the CPU time of a whole command and its children, with its builds already cached.
The release comes from this repository's history. Name rows to run only those.
"""

import os
import resource
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from io import BytesIO
from pathlib import Path
from statistics import fmean

ROOT = Path(__file__).parents[1]
RELEASE = "fd8ab7e"
FOUR_TRAPS = '[site]\npolicy = "guarded"\nextra_traps_m = [750, 550, 370]\n'
STOCK = ("ktx", "emu", "loco-coaches", "freight", "railcar")
DAY = "".join(
    f'[[train]]\nstock = "{STOCK[n % 5]}"\nside = "{"AB"[n % 2]}"\n'
    f"speed_kmh = {50 + n * 37 % 60}\nat_s = {60 + 430 * n}\n"
    for n in range(200)
)
TWIN_ALONE = """
import sys, time, crossbuck
scenario, simulate = crossbuck.load_scenario(sys.argv[1]), crossbuck.simulate
started = time.process_time()
simulate(scenario)
print(time.process_time() - started)
"""
BUILD_LANES = """
import crossbuck
from crossbuck.jobs.verify.in_lanes import lanes_of
lanes_of(crossbuck.load_scenario("four.toml").device.design)
"""
RANDOM_TRAINS = {"now": 2000, "release": 60}

Pair = tuple[float, float]


@dataclass(frozen=True)
class Tree:
    """One version of Crossbuck, run in a scratch folder."""

    source: Path
    folder: Path

    def python(self, *arguments: str, statuses: tuple[int, ...] = (0,)) -> tuple[float, str]:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        ran = subprocess.run(
            [sys.executable, *arguments],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(self.source), "PYTHONDONTWRITEBYTECODE": ""},
            capture_output=True,
            text=True,
            check=False,
        )
        if ran.returncode not in statuses:
            sys.exit(f"{' '.join(arguments)} failed:\n{ran.stdout[-2000:]}{ran.stderr[-2000:]}")
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, ran.stdout

    def command(self, line: str) -> float:
        statuses = (0, 1) if line.startswith("simulate") else (0,)  # The paper's site breaks rules.
        return self.python("-m", "crossbuck", *line.split(), statuses=statuses)[0]


def in_turn(rounds: int, ours: Callable[[], float], theirs: Callable[[], float]) -> Pair:
    """The mean of each, after a round that fills the caches. A machine's speed drifts, so they
    take turns.
    """
    _, *pairs = ((ours(), theirs()) for _ in range(1 + rounds))
    return fmean(first for first, _ in pairs), fmean(second for _, second in pairs)


def regression(now: Tree, release: Tree) -> Pair:
    cocotb, native = (
        partial(now.command, f"verify --jobs 1 --engine {engine}")
        for engine in ("cocotb", "native")
    )
    return in_turn(3, cocotb, native)


def random_trains(now: Tree, release: Tree) -> Pair:
    """For each train, less what it takes to start."""
    now.python("-c", BUILD_LANES)
    found = []
    for tree, trains in zip((now, release), RANDOM_TRAINS.values(), strict=True):
        start_s = min(tree.command("verify four.toml --jobs 1 --random 1") for _ in range(2))
        whole_s = tree.command(f"verify four.toml --jobs 1 --random {trains}")
        found.append((whole_s - start_s) / (trains - 1))
    return found[0], found[1]


def twin_alone(now: Tree, release: Tree) -> Pair:
    def a_train_s(tree: Tree) -> float:
        return float(tree.python("-c", TWIN_ALONE, "day4.toml")[1]) / 200

    return in_turn(3, partial(a_train_s, now), partial(a_train_s, release))


def report(now: Tree, release: Tree) -> Pair:
    line = "simulate day.toml"
    return in_turn(20, partial(now.command, f"{line} --html day.html"), partial(now.command, line))


def help_text(now: Tree, release: Tree) -> Pair:
    def peer() -> float:
        return now.python("-c", "import typer, rich.console, rich.table")[0]

    return in_turn(7, partial(now.command, "--help"), peer)


# Each row's title, what it is set beside, and the most that the ratio of the two may be.
ROWS: dict[Callable[[Tree, Tree], Pair], tuple[str, str, float]] = {
    regression: ("verify, under cocotb", "natively", 2),
    random_trains: ("--random on four traps, a train", "the release", 1 / 4),
    twin_alone: ("the twin on four traps, a train", "the release", 1 / 2),
    report: ("simulate --html, 200 trains", "without the report", 1.5),
    help_text: ("--help", "importing typer and rich", 3),
}


def main(names: list[str]) -> int:
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(folder / "release")
        for name, text in {"four": FOUR_TRAPS, "day": DAY, "day4": FOUR_TRAPS + DAY}.items():
            (folder / f"{name}.toml").write_text(text)
        trees = Tree(ROOT, folder), Tree(folder / "release", folder)
        for measure, (title, peer, most) in ROWS.items():
            if measure.__name__ in names or not names:
                ours_s, theirs_s = measure(*trees)
                missed |= ours_s > most * theirs_s
                print(
                    f"{title:32} {ours_s:8.4f} s  {peer:25} {theirs_s:8.4f} s  "
                    f"ratio {ours_s / theirs_s:.3f} (at most {most:g})",
                    flush=True,
                )
    return missed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

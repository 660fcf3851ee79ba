"""Sends faults through every trial, in jobs that are cached, and keeps each one's worst verdict."""

import hashlib
import pickle
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from crossbuck.base import tools
from crossbuck.base.cache import cached
from crossbuck.base.parallel import spread
from crossbuck.devices.design import Design
from crossbuck.jobs.faults.batch import run_drifts, run_faults
from crossbuck.jobs.faults.drift import Drift, drifts
from crossbuck.jobs.faults.model import Combination, Target, target_of
from crossbuck.jobs.faults.trial import Trial, Verdict

# A job is this many faults on any processor, so that a campaign can resume on another.
FAULTS_A_JOB = 511
_DRIFTS_A_JOB = 8


@dataclass(frozen=True)
class Worst:
    """The worst verdict on a fault, the trial that gave it, and whether any trial flagged it."""

    verdict: Verdict
    trial: Trial
    flagged: bool


def run_campaign(
    target: Target,
    trials: Sequence[Trial],
    chosen: Sequence[Combination],
    *,
    doing: str,
    jobs: int | None,
    scheduler: str | None,
) -> dict[Combination, Worst]:
    # Many faults of the timebase come to the same thing, which is then run once.
    in_timebase = [faults for faults in chosen if faults[0].timebase]
    found = drifts(target, [fault for (fault,) in in_timebase]) if in_timebase else []
    drift_of = dict(zip(in_timebase, found, strict=True))
    calls, owners = [], []
    for number, trial in enumerate(trials):
        groups: dict[int | None, dict[Any, list[Combination]]] = defaultdict(dict)
        for faults in chosen:
            if faults[0].scenario in (None, number):
                group = groups[None if faults in drift_of else target.idle_cycles(faults)]
                group.setdefault(drift_of.get(faults, faults), []).append(faults)
        for idle_cycles, group in groups.items():
            size, work = _DRIFTS_A_JOB if idle_cycles is None else FAULTS_A_JOB, list(group)
            for first in range(0, len(work), size):
                calls.append((trial, work[first : first + size]))
                owners.append([group[each] for each in work[first : first + size]])

    worst: dict[Combination, Worst] = {}
    outcomes = spread(run_job, calls, doing=doing, jobs=jobs, scheduler=scheduler) if calls else []
    for verdicts, (trial, _), alike in zip(outcomes, calls, owners, strict=True):
        for verdict, combinations in zip(verdicts, alike, strict=True):
            for faults in combinations:
                old = worst.get(faults)
                flagged = verdict.flagged or bool(old and old.flagged)
                if old and old.verdict.effect >= verdict.effect:
                    worst[faults] = Worst(old.verdict, old.trial, flagged)
                else:
                    worst[faults] = Worst(verdict, trial, flagged)
    return worst


def run_job(trial: Trial, batch: Sequence[Any]) -> list[Verdict]:
    """`batch` holds combinations of the core's faults, or drifts."""

    def run(folder: Path) -> None:
        verdicts = (run_drifts if isinstance(batch[0], Drift) else run_faults)(trial, batch)
        (folder / "verdicts").write_bytes(pickle.dumps(verdicts))

    # Not the device itself, whose repr holds addresses. A recorded run shows in the steps.
    given = trial.scenario.tables, trial.digests, trial.safety, trial.steps, trial.ticks, batch
    inputs = [_fingerprint(trial.scenario.device.under_test), repr(given)]
    verdicts: list[Verdict] = pickle.loads(
        (cached("faults", inputs, run) / "verdicts").read_bytes()
    )
    return verdicts


@cache
def _fingerprint(design: Design) -> str:
    """The netlist, and all the code that a verdict depends on."""
    digest = hashlib.sha256(target_of(design).path.parent.name.encode())
    tool = tools.package_folder("crossbuck")
    parts = "devices", "fpga", "simulation/lanes", "jobs/faults"
    for folder in tools.package_folder("twin"), *(tool / part for part in parts):
        for path in sorted([*folder.rglob("*.py"), *folder.rglob("*.cpp"), *folder.rglob("*.h")]):
            digest.update(path.read_bytes())
    return digest.hexdigest()

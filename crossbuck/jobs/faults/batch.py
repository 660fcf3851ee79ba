"""Runs faults through one trial, many at a time, and classifies each."""

from collections.abc import Iterable, Sequence
from functools import partial

from crossbuck.jobs.faults.drift import Drift
from crossbuck.jobs.faults.model import Combination, target_of
from crossbuck.jobs.faults.trial import Deviation, Trial, Verdict
from crossbuck.simulation.lanes.kernel import ONLY_COMPARED, Kernel, Lane, Strike, Watch
from hdl.timebase import TICK_HZ
from twin.trace import Wave

# At this rate a display is wrong for certain, and its oscillator would only keep the run busy.
_PLAINLY_FAST = 1.5


def run_faults(
    trial: Trial, batch: Sequence[Combination], kernel: Kernel | None = None
) -> list[Verdict]:
    """Faults of the core, which all need the same idle cycles."""
    target = target_of(trial.scenario.device.under_test)
    kernel = kernel or target.kernel
    [idle_cycles] = set(map(target.idle_cycles, batch))
    watches = _watches(kernel, trial, shown_hold=ONLY_COMPARED)
    strikes = [
        [*(fault.strike(trial.lead_ticks) for fault in faults), *_held_low(trial, faults)]
        for faults in batch
    ]
    lanes = kernel.run(trial.steps, strikes, watches, idle_cycles=idle_cycles)
    judge = _Judge(trial, watches, next(lanes))
    return [judge(lane, shown_differs=lane.differs) for lane in lanes]


def run_drifts(trial: Trial, batch: Sequence[Drift]) -> list[Verdict]:
    """Each has inputs of its own, and so a run of its own."""
    target = target_of(trial.scenario.device.under_test)
    watches = _watches(target.kernel, trial, shown_hold=0)
    run = partial(target.kernel.run, idle_cycles=target.idle_cycles(()))
    [sound] = run(trial.steps, [], watches)
    judge, verdicts = _Judge(trial, watches, sound), []
    for drift in batch:
        steps = list(drift.applied(trial.steps, trial.lead_ticks))
        if drift.rate > _PLAINLY_FAST:
            unwatched = [each for each in watches if each.pin not in trial.safety.shown]
            _, lane = run(steps, [_held_low(trial)], unwatched)
            lane = Lane(lane.changes + (b"",) * (len(watches) - len(unwatched)), False)
            verdicts.append(judge(lane, shown_differs=bool(trial.safety.shown)))
        else:
            _, lane = run(steps, [_held_low(trial)], watches)
            shown = [judge.waves(each, trial.safety.shown) for each in (sound, lane)]
            verdicts.append(judge(lane, shown_differs=shown[0] != shown[1]))
    return verdicts


def _held_low(trial: Trial, faults: Combination = ()) -> list[Strike]:
    nets = target_of(trial.scenario.device.under_test).nets(trial.safety.held_low)
    struck = {fault.net for fault in faults}
    return [Strike(trial.lead_ticks, net, 0) for net in nets if net not in struck]


def _watches(kernel: Kernel, trial: Trial, *, shown_hold: int) -> list[Watch]:
    safety = trial.safety
    holds: dict[str, float] = dict.fromkeys(safety.shown, shown_hold)
    holds |= {pin: round(hold_s * TICK_HZ) for pin, hold_s in safety.dynamic.items()}
    return kernel.watches([*safety.vital, *safety.flags, *safety.shown], holds)


class _Judge:
    """Lanes with equal vital outputs share the work."""

    def __init__(self, trial: Trial, watches: Sequence[Watch], sound: Lane) -> None:
        self._trial = trial
        self._watches = watches
        self._vital = sum(watch.pin in trial.safety.vital for watch in watches)
        self._sound = trial.protection(self.waves(sound, trial.safety.vital))
        self._sound_flags = self.waves(sound, trial.safety.flags)
        self._deviations: dict[tuple[bytes, ...], Deviation] = {}

    def __call__(self, lane: Lane, *, shown_differs: bool) -> Verdict:
        trial, vital = self._trial, lane.changes[: self._vital]
        if vital not in self._deviations:
            faulty = trial.protection(self.waves(lane, trial.safety.vital))
            self._deviations[vital] = trial.deviation(self._sound, faulty)
        flags = self.waves(lane, trial.safety.flags)
        return trial.verdict(
            self._deviations[vital], self._sound_flags, flags, shown_differs=shown_differs
        )

    def waves(self, lane: Lane, pins: Iterable[str]) -> dict[str, Wave]:
        trial = self._trial
        return lane.waves(self._watches, pins, lead_ticks=trial.lead_ticks, ticks=trial.ticks)

"""The rule `road-reopens`: lamps stop and barriers rise once the site is empty."""

from collections.abc import Iterator
from math import inf

from twin.crossing.circuits import CHANNELS, controller_outputs
from twin.crossing.evidence import Evidence
from twin.rules import Breach

# Well over a call's hold and the barriers' rise together.
GRACE_S = 60.0
_ALARM = "the logic shows a fault that holds the road, and has cause to"


def lock_outs(run: Evidence) -> Iterator[Breach]:
    return (breach for breach, excuse in _lock_outs(run) if not excuse)


def waiver(run: Evidence) -> str:
    """Why the first lock-out that does not count is excused, if there is one."""
    return next((excuse for _, excuse in _lock_outs(run) if excuse), "")


def _lock_outs(run: Evidence) -> Iterator[tuple[Breach, str]]:
    """Each with any excuse. A lock-out counts even if a later train happens to end it."""
    trace = run.trace
    for empty_s, until_s in empty_times(run):
        if until_s == inf and _closed(run, trace.end_s, trace.end_s):
            detail = "the road stays closed after the last train has gone"
            yield (trace.end_s, None, detail), _ALARM * _excused_by_alarm(run, trace.end_s)
            continue
        due_s = empty_s + GRACE_S
        if due_s < min(until_s, trace.end_s) and _closed(run, empty_s, due_s):
            detail = f"the road is still closed {GRACE_S:g} s after a train has gone"
            excuse = _ALARM * _excused_by_alarm(run, due_s) or _holder(run, empty_s, until_s)
            yield (due_s, None, detail), excuse


def empty_times(run: Evidence) -> Iterator[tuple[float, float]]:
    """The stretches with no train in the site, but for one before the first train."""
    gone_s = -inf if run.trains else 0.0
    for enters_s, leaves_s in sorted(s for train in run.trains for s in train.stays(run.site)):
        if -inf < gone_s < enters_s:
            yield gone_s, enters_s
        gone_s = max(gone_s, leaves_s)
    if gone_s < inf:
        yield gone_s, inf


def _closed(run: Evidence, from_s: float, to_s: float) -> bool:
    """Whether there is no moment with the lamps off and the barriers up."""
    warning = run.trace["warning"]
    up = run.trace["barrier_up"] if run.site.barriers else None
    moments_s = [from_s, to_s]
    moments_s += (t for wave in (warning, up) if wave for t, _ in wave.changes(from_s, to_s))
    return all(warning.at(t) or (up is not None and not up.at(t)) for t in moments_s)


def _excused_by_alarm(run: Evidence, time_s: float) -> bool:
    """A fault is shown that holds the road, and failed equipment or a train gave it cause."""
    trace = run.trace
    failed = [wire for wire, at_s in run.failures if at_s <= time_s]
    supply = "rst" in failed or any(wire.startswith(CHANNELS) for wire in failed)
    odd = {*run.outside, *(first.name for first, _, _ in run.collisions)}

    def clear(track: str) -> bool:
        """A user's circuit may have no wire that says so."""
        wires = [wire for wire in controller_outputs(run.site) if wire.startswith(track)]
        wires = [f"{track}_clear"] if f"{track}_clear" in trace else wires
        return all(trace[wire].at(time_s) for wire in wires)

    held = [track for track in run.site.track_names if not clear(track)]

    def excused(track: str) -> bool:
        shown = (f"{track}_fault", "channel_fault")
        inputs = (f"{track}_a", f"{track}_b", f"{track}_reset")
        if run.site.read_back and trace["read_back_fault"].at(time_s) and failed:
            return True
        return any(name in trace and trace[name].at(time_s) for name in shown) and (
            supply
            or any(w.startswith(inputs) and w.endswith(("far", "near", "reset")) for w in failed)
            or any(t.track == track and t.name in odd and t.start_s <= time_s for t in run.trains)
        )

    return bool(held) and all(map(excused, held))


def _holder(run: Evidence, from_s: float, to_s: float) -> str:
    """The test switch, or a failure that is over by the end of the run, closes it with no alarm."""
    switch = run.trace["test_switch"]
    if switch.at(from_s) or switch.changes(from_s, to_s):
        return "the test switch holds the road"
    return "an injected failure may hold the road" * any(at_s < to_s for _, at_s in run.failures)

"""Allows both outcomes of a decision that is too close to call.

The twin decides at once; real logic takes a little time. So the twin runs twice, once promptly and
once as slowly as is allowed. Where the two runs are alike, the gateware must be too. Where they
differ, it may do as either does, or switch at a moment between.
"""

from collections.abc import Iterator, Mapping

from crossbuck.devices.device import Tolerance
from twin.trace import Trace, Wave

_Edges = list[tuple[float, float]]


def between(
    prompt: Trace, slow: Trace, gateware: Trace, tolerances: Mapping[str, Tolerance]
) -> Trace:
    """The prompt run, with each doubt settled as the gateware settled it if that is allowed."""
    waves = dict(prompt.waves)
    for name, tolerance in tolerances.items():
        if prompt[name] != slow[name]:
            ends_s = prompt.end_s, gateware.end_s
            edges = list(_settled(prompt[name], slow[name], gateware[name], tolerance, *ends_s))
            waves[name] = Wave(prompt[name].initial, [t for t, _ in edges], [v for _, v in edges])
    return Trace(waves, prompt.end_s)


def less_overtaken(twin: Trace, gateware: Trace, tolerances: Mapping[str, Tolerance]) -> Trace:
    """The twin without each pulse that was over before the gateware came to start it.

    The signal that it `starts_with` tells when that was, and is held to its own tolerance. Nothing
    else that starts with that signal may have come sooner.
    """
    waves = dict(twin.waves)
    for name, tolerance in tolerances.items():
        if (lead := tolerance.starts_with) is None or lead not in tolerances:
            continue
        group = [other for other, each in tolerances.items() if each.starts_with == lead]
        gone = set[float]()
        for on_s, off_s in twin[name].spans():
            for start_s, level in gateware[lead].changes(off_s, on_s + tolerances[lead].time_s):
                begun = any(gateware[other].before(start_s) for other in group)
                if level and not (begun or twin[lead].before(on_s) or gateware[name].at(start_s)):
                    gone |= {on_s, off_s}
        if gone:
            edges = [edge for edge in twin[name].changes() if edge[0] not in gone]
            waves[name] = Wave(twin[name].initial, [t for t, _ in edges], [v for _, v in edges])
    return twin if waves == twin.waves else Trace(waves, twin.end_s)


def _settled(
    prompt: Wave, slow: Wave, gateware: Wave, tolerance: Tolerance, end_s: float, seen_s: float
) -> Iterator[tuple[float, float]]:
    slack_s = tolerance.time_s
    for from_s, to_s in _stretches(prompt, slow, 2 * slack_s, end_s):
        first, second = (_within(wave, from_s, to_s) for wave in (prompt, slow))
        given = _within(gateware, from_s - slack_s, to_s + slack_s)
        last = given[-1][1] if given else prompt.before(from_s)
        allowed = (
            first != second
            and len(given) <= max(len(first), len(second))
            and {value for _, value in given} <= {value for _, value in first + second}
            and (last == prompt.at(to_s) or to_s + slack_s >= min(end_s, seen_s))
        )
        yield from ((min(max(t, from_s), to_s), v) for t, v in given) if allowed else first


def _stretches(one: Wave, other: Wave, near_s: float, end_s: float) -> list[tuple[float, float]]:
    """The edges of both in groups. A group ends where the waves are alike and stay so a while."""
    found: list[tuple[float, float]] = []
    apart = False
    for time_s in sorted({*one.times_s, *other.times_s}):
        joined = found and (apart or time_s - found[-1][1] <= near_s)
        found.append((found.pop()[0] if joined else time_s, time_s))
        apart = one.at(time_s) != other.at(time_s)
    if apart:
        found.append((found.pop()[0], end_s))
    return found


def _within(wave: Wave, from_s: float, to_s: float) -> _Edges:
    return wave.changes(from_s - 1e-9, to_s + 1e-9)

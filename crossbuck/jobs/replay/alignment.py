"""Finds where a capture lies in a scenario's time, from the inputs that both have."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass

from twin.trace import Trace, Wave

# A capture shows the scenario's trains if every input edge is this near to theirs, drift apart.
SLACK_S = 0.05
_CANDIDATES = 2000


@dataclass(frozen=True)
class Alignment:
    """`shift_s` is the scenario's time at the capture's time 0."""

    shift_s: float
    same_trains: bool


def align(
    inputs: Mapping[str, Wave],
    planned: Trace,
    *,
    window_s: tuple[float, float],
    origin_s: float,
    sample_s: float,
    drift: float,
    given_s: float | None,
) -> Alignment:
    """`inputs` are captured signals that in `planned` depend on the scenario alone."""

    def fits(shift_s: float) -> bool:
        return all(
            _same(wave, planned[name], shift_s, window_s, SLACK_S + sample_s, drift)
            for name, wave in inputs.items()
        )

    if given_s is not None:
        return Alignment(given_s, fits(given_s))
    edges = [(wave.times_s[0], name) for name, wave in inputs.items() if wave.times_s]
    if not edges:
        return Alignment(0.0, fits(0.0))
    first_s, name = min(edges)
    shifts_s = [
        time_s - first_s
        for time_s, value in planned[name].changes()[:_CANDIDATES]
        if value == inputs[name].values[0]
    ]
    # A file that is already in the scenario's time keeps its own figures.
    shifts_s = [
        next((own_s for own_s in (origin_s, 0.0) if abs(own_s - shift_s) <= 2 * sample_s), shift_s)
        for shift_s in shifts_s
    ]
    for shift_s in shifts_s:
        if fits(shift_s):
            return Alignment(shift_s, True)
    return Alignment(shifts_s[0] if shifts_s else 0.0, False)


def _same(
    captured: Wave,
    planned: Wave,
    shift_s: float,
    window_s: tuple[float, float],
    slack_s: float,
    drift: float,
) -> bool:
    """Edges at the very ends of the window may be in one wave alone."""
    start_s, end_s = window_s
    from_s = start_s + shift_s
    if planned.at(from_s) != captured.initial:
        near = planned.changes(from_s - slack_s, from_s + slack_s)
        if not near:
            return False
        edge_s, value = min(near, key=lambda edge: abs(edge[0] - from_s))
        from_s = edge_s if value == captured.initial else edge_s - 1e-9
    index = bisect_right(planned.times_s, from_s)
    for time_s in captured.times_s:
        room_s = slack_s + drift * (time_s - start_s)
        if index == len(planned.times_s) or abs(planned.times_s[index] - shift_s - time_s) > room_s:
            return False
        index += 1
    last_s = end_s + shift_s - slack_s - drift * (end_s - start_s)
    return index == len(planned.times_s) or planned.times_s[index] >= last_s

"""The rules on how long road users wait: `max-warning` and `min-open`."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from math import inf

from twin.crossing.evidence import Evidence
from twin.crossing.reopening import empty_times
from twin.rules import Breach


def long_warnings(run: Evidence) -> Iterator[Breach]:
    """A road that is closed for no train at all counts too, be it by the lamps or the barriers."""
    most_s, end_s = run.site.max_warning_s, run.trace.end_s
    for train, visit in run.visits:
        warning = run.warning_for(visit.arrival_s)
        if warning and (given_s := visit.arrival_s - warning[0]) > most_s:
            detail = f"gets {given_s:.2f} s of warning, and the most is {most_s:g}"
            yield warning[0] + most_s, train, detail
    arrivals_s = [*(visit.arrival_s for _, visit in run.visits), inf]
    empty = list(empty_times(run))
    for from_s, to_s in closures(run):
        if arrivals_s[bisect_left(arrivals_s, from_s)] > to_s:
            idle = [(from_s, to_s)]
        else:
            idle = [(max(a, from_s), min(b, to_s)) for a, b in empty if a < to_s and b > from_s]
        for start_s, until_s in idle:
            if (for_s := min(until_s, end_s) - start_s) > most_s:
                detail = (
                    f"the road is closed {for_s:.2f} s for no train, and the most is {most_s:g}"
                )
                yield start_s + most_s, None, detail
            elif until_s == inf and most_s < inf:
                yield end_s, None, "the road stays closed for good, and no train comes"


def closures(run: Evidence) -> list[tuple[float, float]]:
    """The times with the lamps on or the barriers off their upper stop."""
    spans = list(run.trace["warning"].spans())
    if run.site.barriers:
        edges_s = [*(time_s for time_s, _ in run.trace["barrier_up"].changes()), inf]
        spans += zip(edges_s[::2], edges_s[1::2], strict=False)
    found: list[tuple[float, float]] = []
    for from_s, to_s in sorted(spans):
        if found and from_s <= found[-1][1]:
            found[-1] = found[-1][0], max(found[-1][1], to_s)
        else:
            found.append((from_s, to_s))
    return found


def short_openings(run: Evidence) -> Iterator[Breach]:
    least_s = run.site.min_open_s
    for (_, opens_s), (closes_s, _) in pairwise(run.trace["warning"].spans()):
        if closes_s - opens_s < least_s:
            detail = f"the road is open for {closes_s - opens_s:.2f} s, and needs {least_s:g}"
            yield closes_s, None, detail

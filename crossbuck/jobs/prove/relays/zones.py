"""Zones: all the values that a few running clocks may have together, as bounds on differences.

`zone[i][j]` is the most by which clock i may exceed clock j, in whole microseconds. Clock 0 stays
at zero. This is the usual way to search a timed automaton (Bengtsson and Yi, *Timed Automata:
Semantics, Algorithms and Tools*), with the coarser bounds of Behrmann and others for a clock that
is only ever compared in one direction.
"""

from collections.abc import Sequence
from math import inf
from operator import le
from typing import NamedTuple

Zone = list[list[float]]
START: Zone = [[0]]
_GRAIN = 500_000


class Clock(NamedTuple):
    """Something must happen by its `deadline`. One without is only asked whether it has reached
    `enough`, or whether it is still `under` a figure.
    """

    name: object
    deadline: float = inf
    enough: float | None = None
    under: float | None = None


def micros(time_s: float) -> int:
    return round(time_s * 1e6)


def at_least(zone: Zone, clock: int, time: float) -> Zone | None:
    """The part of a zone in which a clock has run so long, if there is any."""
    if zone[clock][0] < time:
        return None
    if -zone[0][clock] >= time:
        return zone
    through = zone[clock]
    return [_tightened(row, row[0] - time, through) for row in zone]


def _tightened(row: list[float], via: float, through: list[float]) -> list[float]:
    if via == inf:
        return row.copy()
    return [old if old <= via + on else via + on for old, on in zip(row, through, strict=True)]


def may_be_under(zone: Zone, clock: int, time: float) -> bool:
    return -zone[0][clock] < time


def advanced(zone: Zone, clocks: Sequence[Clock], sources: Sequence[int]) -> Zone:
    """Each clock takes the value of its source, where 0 starts it afresh. Then time passes."""
    order = [0, *sources]
    new = [[zone[i][j] for j in order] for i in order]
    deadlines = [
        (j, each.deadline) for j, each in enumerate(clocks, start=1) if each.deadline < inf
    ]
    for row in new[1:]:
        row[0] = min([row[j] + deadline for j, deadline in deadlines], default=inf)
    for i, clock in enumerate(clocks, start=1):
        if clock.enough is not None:  # Later is as good as earlier, and enough is enough.
            new[i] = [inf if bound > clock.enough else bound for bound in new[i]]
            for row in new:
                row[i] = row[0]
            new[i][i] = 0
        elif clock.under is not None:  # Earlier is as bad as later.
            new[i] = [inf] * len(new)
            for row in new:
                row[i] = max(row[i], -clock.under)
            new[i][i] = 0
    return new


def joined(old: Zone, new: Zone) -> Zone:
    """A zone that holds both. A long bound that has to give way gives a little more, so that a
    loop of short steps does not move it a thousand times.
    """

    def bound(was: float, now: float) -> float:
        if now <= was:
            return was
        return now if abs(now) <= _GRAIN or now == inf else -(-now // _GRAIN) * _GRAIN

    return [list(map(bound, *rows)) for rows in zip(old, new, strict=True)]


def flat(zone: Zone) -> tuple[float, ...]:
    return tuple(bound for row in zone for bound in row)


def within(inner: Sequence[float], outer: Sequence[float]) -> bool:
    """Of two flat zones."""
    return all(map(le, inner, outer))

"""One run of a crossing, indexed for the rules and the figures."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf

from twin.crossing.conflicts import collisions
from twin.crossing.envelope import outside_envelope
from twin.crossing.site import SIDES, Side, Site, Train, Visit
from twin.trace import Trace


class Evidence:
    """`failures` has each wire or coil that a fault acts on, with the time at which that begins."""

    def __init__(
        self,
        site: Site,
        trains: Sequence[Train],
        trace: Trace,
        failures: Sequence[tuple[str, float]] = (),
    ) -> None:
        self.failures = failures
        self.site = site
        self.trains = trains
        self.trace = trace
        self.visits = sorted(
            ((train, visit) for train in trains for visit in train.visits(site)),
            key=lambda pair: pair[1].arrival_s,
        )
        self._arrivals_s = [visit.arrival_s for _, visit in self.visits]
        self._warnings = list(trace["warning"].spans())
        self._warning_ends_s = [end_s for _, end_s in self._warnings]

    def warning_for(self, time_s: float) -> tuple[float, float] | None:
        """The start and end of the warning that is on at a time, or else of the next one."""
        index = bisect_right(self._warning_ends_s, time_s)
        return self._warnings[index] if index < len(self._warnings) else None

    def next_visit(self, time_s: float) -> tuple[Train, Visit] | None:
        index = bisect_right(self._arrivals_s, time_s)
        return self.visits[index] if index < len(self.visits) else None

    def approaching(self, side: Side, time_s: float) -> list[Train]:
        """The trains that have come in on a side and not yet cleared the road or backed out."""
        return self._approaches[side].holding(time_s)

    @cached_property
    def _approaches(self) -> "dict[Side, _Spans]":
        return {side: _Spans(self._approaching(side)) for side in SIDES}

    @cached_property
    def outside(self) -> dict[str, str]:
        overruns = {
            train.name: "it passes a protecting signal at stop" for train, _, _ in self.overruns
        }
        return overruns | outside_envelope(self.site, self.trains)

    @cached_property
    def overruns(self) -> list[tuple[Train, Side, float]]:
        """Each time that a train's nose passes a protecting signal at stop."""
        return [
            (train, side, time_s)
            for train in self.trains
            for side, time_s in signals_passed(self.site, train)
            if not self.trace[f"{train.track}_{side}_proceed"].before(time_s)
        ]

    @cached_property
    def collisions(self) -> list[tuple[Train, Train, float]]:
        return list(collisions(self.site, self.trains))

    @cached_property
    def overstated(self) -> dict[str, tuple[float, float]]:
        """For each train that the display counted down to: the most it promised too much, and when.

        With k LEDs lit the display promises more than k - 1 steps.
        """
        worst: dict[str, tuple[float, float]] = {}
        for (start_s, lit), (end_s, _) in pairwise([*self.trace["lit"].changes(), (inf, 0)]):
            if lit > 1 and (coming := self.next_visit(start_s)):
                train, visit = coming
                last_s = min(end_s, visit.arrival_s)
                excess_s = (lit - 1) * self.site.step_s - (visit.arrival_s - last_s)
                worst[train.name] = max(worst.get(train.name, (-inf, 0)), (excess_s, last_s))
        return worst

    def _approaching(self, side: Side) -> Iterator[tuple[float, float, Train]]:
        site = self.site.on(side)
        for train in self.trains:
            if train.side == side:
                clear_m = site.road_width_m + train.length_m
                for span in train.spans(-site.outermost_m - 1, clear_m):
                    yield *span, train
            else:  # It may go right through, and then come in again from this side.
                out_m = site.road_width_m + site.outermost_m - site.sensor_m + train.axles_m[-1]
                for back_s, step in train.motion.passes(out_m):
                    if step < 0 and back_s < train.leaves_s:
                        spans = train.motion.spans(0, out_m + 1)
                        from_s, to_s = next(span for span in spans if span[1] >= back_s)
                        yield (
                            max(from_s, _turned_s(train, back_s)),
                            min(to_s, train.leaves_s),
                            train,
                        )
            for earlier, visit in pairwise(train.visits(site)):
                if visit.side == side:
                    yield earlier.cleared_s, visit.cleared_s, train


def signals_passed(site: Site, train: Train) -> Iterator[tuple[Side, float]]:
    """Each signal that a train's leading end passes on its way to the road, and when."""
    for track, side in site.signals:
        at_m = site.on(side).signal_m
        heading, nose_m = (
            (1, -at_m) if side == train.side else (-1, site.road_width_m + at_m + train.length_m)
        )
        for time_s, step in train.motion.passes(nose_m) if track == train.track else ():
            if step == heading and train.joins_s < time_s < train.leaves_s:
                yield side, time_s


def _turned_s(train: Train, time_s: float) -> float:
    """When a train that is running backwards last stopped running forwards."""
    pairs = pairwise(train.motion.pieces)
    return max((b.start_s for a, b in pairs if a.heading > 0 and b.start_s <= time_s), default=0)


class _Spans:
    """Finds the stretches that hold an instant, without a search through the whole day."""

    def __init__(self, spans: Iterator[tuple[float, float, Train]]) -> None:
        self._spans = sorted(spans, key=lambda span: span[0])
        self._starts_s = [start_s for start_s, _, _ in self._spans]
        self._reach_s = list(accumulate((end_s for _, end_s, _ in self._spans), max))

    def holding(self, time_s: float) -> list[Train]:
        window = slice(bisect_left(self._reach_s, time_s), bisect_right(self._starts_s, time_s))
        return [train for _, end_s, train in self._spans[window] if time_s <= end_s]

"""How a train moves: pieces of constant acceleration, solved exactly for any place or time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, groupby, pairwise
from math import copysign, inf, sqrt

# A train that starts from rest still has to get to its starting place; it rolls up at this speed.
ROLL_UP_MPS = 1.0
# A train that brakes to a place ends up a rounding error to either side of it.
_SAME_PLACE_M = 1e-6


@dataclass(frozen=True)
class Piece:
    """Constant acceleration from an instant on. Within one piece a train never turns round."""

    start_s: float
    position_m: float
    speed_mps: float
    accel_mps2: float = 0.0

    @property
    def heading(self) -> int:
        lead = self.speed_mps or self.accel_mps2
        return (lead > 0) - (lead < 0)

    def position_at(self, time_s: float) -> float:
        elapsed_s = time_s - self.start_s
        return self.position_m + (self.speed_mps + self.accel_mps2 * elapsed_s / 2) * elapsed_s

    def speed_at(self, time_s: float) -> float:
        return self.speed_mps + self.accel_mps2 * (time_s - self.start_s)

    def time_at(self, position_m: float) -> float:
        distance_m = position_m - self.position_m
        if distance_m == 0:
            return self.start_s
        if not self.accel_mps2:
            return self.start_s + abs(distance_m / self.speed_mps)
        # Distance over mean speed: unlike the usual root, this holds as acceleration nears 0.
        speed_there = sqrt(max(0.0, self.speed_mps**2 + 2 * self.accel_mps2 * distance_m))
        return self.start_s + 2 * abs(distance_m) / (abs(self.speed_mps) + speed_there)


@dataclass(frozen=True)
class Change:
    """A change of speed that begins at a place, or some time after the last change ended."""

    to_mps: float
    accel_mps2: float
    at_position_m: float | None = None
    after_s: float = 0.0


class UnreachedChange(ValueError):
    """The train never gets to the place where change number `index` begins."""

    def __init__(self, index: int) -> None:
        super().__init__(f"change {index + 1} begins at a place that the train never reaches")
        self.index = index


class Motion:
    """The position of a train's nose at all times. It runs steadily before its first piece."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.pieces = tuple(pieces)
        self._starts_s = [piece.start_s for piece in pieces]
        first, last = pieces[0], pieces[-1]
        self._run_up_mps = first.speed_mps or ROLL_UP_MPS
        ends_m = [piece.position_m for piece in pieces[1:]]
        ends_m.append(copysign(inf, last.heading) if last.heading else last.position_m)
        # A leg is a run of pieces in one direction, so that a place can be found by bisection.
        moving = [pair for pair in zip(pieces, ends_m, strict=True) if pair[0].heading]
        self._legs = []
        for heading, group in groupby(moving, key=lambda pair: pair[0].heading):
            leg = list(group)
            self._legs.append(
                (heading, [piece for piece, _ in leg], [heading * end_m for _, end_m in leg])
            )

    @classmethod
    def planned(
        cls, start_s: float, position_m: float, speed_mps: float, changes: Sequence[Change] = ()
    ) -> "Motion":
        """Steady running with changes of speed.

        A change whose place is reached only while the one before is under way cuts that short.
        """
        motion = cls([Piece(start_s, position_m, speed_mps)])
        began_s = ended_s = start_s
        for index, change in enumerate(changes):
            place_m = change.at_position_m
            if place_m is None:
                began_s = ended_s + change.after_s
                place_m = motion.position_at(began_s)
            elif abs(motion.position_at(ended_s) - place_m) < _SAME_PLACE_M:
                began_s, place_m = ended_s, motion.position_at(ended_s)
            else:
                times_s = [t for t, _ in motion.passes(place_m) if t >= began_s]
                if not times_s:
                    raise UnreachedChange(index)
                began_s = next((t for t in times_s if t >= ended_s), times_s[0])
            speed = motion.speed_at(began_s)
            ended_s = began_s + abs(change.to_mps - speed) / change.accel_mps2
            motion = cls(
                [piece for piece in motion.pieces if piece.start_s < began_s]
                + _ramps(place_m, [(began_s, speed), (ended_s, change.to_mps)])
            )
        return motion

    @classmethod
    def recorded(
        cls, start_s: float, position_m: float, log: Sequence[tuple[float, float]], from_s: float
    ) -> "Motion":
        """Follow a log of (time, speed) from its time `from_s`: linear; the last speed holds."""
        later = bisect_right(log, (from_s, inf))
        speed_mps = log[max(later - 1, 0)][1]
        if 0 < later < len(log):
            (before_s, _), (after_s, after_mps) = log[later - 1], log[later]
            speed_mps += (after_mps - speed_mps) * (from_s - before_s) / (after_s - before_s)
        points = [(time_s - from_s + start_s, speed) for time_s, speed in log[later:]]
        return cls(_ramps(position_m, [(start_s, speed_mps), *points]))

    def position_at(self, time_s: float) -> float:
        return self._piece_at(time_s).position_at(time_s)

    def speed_at(self, time_s: float) -> float:
        return self._piece_at(time_s).speed_at(time_s)

    def passes(self, position_m: float) -> Iterator[tuple[float, int]]:
        """Each time at which the nose passes a place, with +1 for forwards and -1 for backwards.

        A nose that stands exactly there has passed it, so the signs alternate.
        """
        first = self.pieces[0]
        if position_m <= first.position_m:
            yield first.start_s + (position_m - first.position_m) / self._run_up_mps, 1
        for heading, pieces, reaches_m in self._legs:
            if (position_m > pieces[0].position_m) == (heading > 0):
                search = bisect_left if heading > 0 else bisect_right
                index = search(reaches_m, heading * position_m)
                if index < len(pieces):
                    yield pieces[index].time_at(position_m), heading

    def spans(self, from_m: float, to_m: float) -> list[tuple[float, float]]:
        """The stretches of time that the nose spends between two places; the last may not end."""
        times_s = sorted(t for place_m in (from_m, to_m) for t, _ in self.passes(place_m))
        return list(zip(times_s[::2], [*times_s[1::2], inf], strict=False))

    def spans_of_each(
        self, stretches_m: Iterable[tuple[float, float]]
    ) -> list[tuple[float, float]]:
        """The `spans` of many stretches. A train that only ever goes on has one for each."""
        if not self.only_goes_on:
            return [span for stretch_m in stretches_m for span in self.spans(*stretch_m)]
        times_s = self.times_at(chain.from_iterable(stretches_m))
        return list(zip(times_s[::2], times_s[1::2], strict=True))

    @cached_property
    def only_goes_on(self) -> bool:
        return len(self._legs) == 1 and self.pieces[-1].heading == 1

    def times_at(self, places_m: Iterable[float]) -> list[float]:
        """When the nose of a train that `only_goes_on` passes each place."""
        (_, pieces, reaches_m), first = self._legs[0], self.pieces[0]
        if len(self.pieces) == 1 and not first.accel_mps2:
            start_s, from_m, speed_mps = first.start_s, first.position_m, first.speed_mps
            return [start_s + (at_m - from_m) / speed_mps for at_m in places_m]
        return [
            pieces[bisect_left(reaches_m, at_m)].time_at(at_m)
            if at_m > first.position_m
            else first.start_s + (at_m - first.position_m) / self._run_up_mps
            for at_m in places_m
        ]

    @cached_property
    def least_mps(self) -> float:
        ends_mps = (piece.speed_at(later.start_s) for piece, later in pairwise(self.pieces))
        return min([*(piece.speed_mps for piece in self.pieces), *ends_mps])

    def _piece_at(self, time_s: float) -> Piece:
        index = bisect_right(self._starts_s, time_s)
        if index:
            return self.pieces[index - 1]
        return Piece(self.pieces[0].start_s, self.pieces[0].position_m, self._run_up_mps)


def _ramps(position_m: float, points: Sequence[tuple[float, float]]) -> list[Piece]:
    """The pieces that join (time, speed) points by straight lines, split where the speed is 0."""
    pieces = []
    for (start_s, speed), (end_s, end_speed) in pairwise(points):
        if end_s <= start_s:
            continue
        accel = (end_speed - speed) / (end_s - start_s)
        pieces.append(Piece(start_s, position_m, speed, accel))
        if speed * end_speed < 0:
            stop_s = start_s - speed / accel
            pieces.append(Piece(stop_s, pieces[-1].position_at(stop_s), 0.0, accel))
        position_m = pieces[-1].position_at(end_s)
    return [*pieces, Piece(points[-1][0], position_m, points[-1][1])]

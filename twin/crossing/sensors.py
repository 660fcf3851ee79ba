"""Turns the movements of trains into the signals of wheel sensors and track circuits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache, partial
from itertools import product
from math import inf
from operator import itemgetter
from typing import Literal

from twin.crossing.amplifier import Channel
from twin.crossing.brief import counted_axles, plain_trains
from twin.crossing.counting import INWARD, OUTWARD, passing, uncounted
from twin.crossing.heads import heads
from twin.crossing.site import SIDES, Side, Site, Train
from twin.simulation import Action, Simulation
from twin.stock import Axles, length_m

# Both assumed.
CIRCUIT_BEYOND_TRAP_M = 10.0
CIRCUIT_BEYOND_ROAD_M = 5.0
_NEARS_M = CIRCUIT_BEYOND_TRAP_M + 1

# An edge due at time 0 can come out just below it by rounding, and must still be an edge.
_ROUNDING_S = 1e-9


class Detail(Enum):
    """How much a run works out. The lesser ones are far quicker."""

    FULL = auto()
    BRIEF = auto()  # without what no rule reads: flashes, tallies, and the pulses of plain trains
    NO_WHEELS = auto()  # for where no logic listens to the heads


@dataclass(frozen=True)
class Zone:
    """A stretch of track, measured inwards from the near edge of the road on `side`."""

    wire: str
    side: Side
    from_m: float
    to_m: float
    senses: Literal["wheel", "shunt", "body"]


def zones(site: Site, track: str) -> Iterator[Zone]:
    """A head's two elements overlap by half, so the order of their edges tells a wheel's direction.

    The head's place is the outer end of the near element.
    """
    for side in SIDES:
        for head, distance_m in heads(site, track, side).items():
            for element, from_m in ("far", -distance_m - site.sensor_m / 2), ("near", -distance_m):
                wire = f"{track}_{side}{head}_{element}"
                yield Zone(wire, side, from_m, from_m + site.sensor_m, "wheel")
        if side in site.sides(track):
            from_m = -site.on(side).outermost_m - CIRCUIT_BEYOND_TRAP_M
            to_m = site.road_width_m + CIRCUIT_BEYOND_ROAD_M
            yield Zone(f"{track}_{side}_shunt", side, from_m, to_m, "shunt")
    yield Zone(f"{track}_on_road", "a", 0, site.road_width_m, "body")


def extents(site: Site, side: Side, axles_m: Axles, zone: Zone) -> list[tuple[float, float]]:
    """Between which places a train from `side` has its nose while it, or a wheel, is in a zone."""
    from_m, to_m = zone.from_m, zone.to_m
    if zone.side != side:
        from_m, to_m = site.road_width_m - to_m, site.road_width_m - from_m
    if zone.senses == "wheel":
        return [(from_m + axle_m, to_m + axle_m) for axle_m in axles_m]
    if zone.senses == "shunt":
        return [(from_m + axles_m[0], to_m + axles_m[-1])]
    return [(from_m, to_m + length_m(axles_m))]


def occupancy(site: Site, train: Train, zone: Zone) -> list[tuple[float, float]]:
    """Each stretch of time in which the train, or one of its wheels, is in the zone."""
    return train.spans_of_each(extents(site, train.side, train.axles_m, zone))


@lru_cache(maxsize=4)  # A short scenario is run several times over, for the twins and the logic.
def _occupancies(site: Site, train: Train, wheels: bool) -> dict[Zone, list[tuple[float, float]]]:
    sensed = (zone for zone in zones(site, train.track) if wheels or zone.senses != "wheel")
    return {zone: occupancy(site, train, zone) for zone in sensed}


class Sensors:
    """Drives each zone's wire to 1 while anything is in it, through the amplifier if any."""

    def __init__(
        self, sim: Simulation, site: Site, trains: Sequence[Train], detail: Detail = Detail.FULL
    ) -> None:
        self._sim = sim
        self._wheels = detail != Detail.NO_WHEELS
        plain = set(plain_trains(site, trains, _NEARS_M) if detail == Detail.BRIEF else ())
        self._site = replace(site, relays=None)  # which cannot be hashed
        self.zones = {track: list(zones(site, track)) for track in site.track_names}
        self._inside = {zone.wire: 0 for each in self.zones.values() for zone in each}
        self._channels: dict[str, Channel] = {}
        for train in trains:
            # A train's edges are worked out as it nears, which keeps the queue short all day.
            nears_s = train.stays(site, margin_m=_NEARS_M)[0][0]
            if train in plain:
                sim.at(nears_s, partial(self._book_axles, train))
            elif nears_s > 0:
                sim.at(nears_s, partial(self._book, train))
            else:
                self._book(train)
        for track_zones in self.zones.values():
            for zone in track_zones:
                level = int(self._inside[zone.wire] > 0)
                sim.wire(zone.wire, level)
                if site.amplifier and zone.senses == "wheel":
                    self._channels[zone.wire] = Channel(sim, site.amplifier, zone.wire, level)

    def move(self, wire: str, step: int) -> None:
        """Something enters a zone, or with a `step` of -1 leaves it."""
        self._inside[wire] = inside = self._inside[wire] + step
        if wire in self._channels:
            self._channels[wire].set(1 if inside > 0 else 0)
        else:
            self._sim.set(wire, 1 if inside > 0 else 0)

    def _book(self, train: Train) -> None:
        edges: list[tuple[float, Action]] = []
        for zone, spans in _occupancies(self._site, train, self._wheels).items():
            enter, leave = partial(self.move, zone.wire, 1), partial(self.move, zone.wire, -1)
            for enters_s, leaves_s in spans:
                # A wheel that turns round on the very edge of a zone spends no time in it.
                if leaves_s < 0 or leaves_s == enters_s:
                    continue
                if enters_s < -_ROUNDING_S:
                    self._inside[zone.wire] += 1
                elif enters_s == train.joins_s and zone.wire.endswith("far"):
                    # A wheel that is set down on a head is no axle, so this element comes last.
                    edges.append((enters_s, partial(self._move_last, zone.wire)))
                else:
                    edges.append((enters_s, enter))
                if leaves_s < inf:
                    edges.append((leaves_s, leave))
        self._sim.play(sorted(edges, key=itemgetter(0)))

    def _book_axles(self, train: Train) -> None:
        """For a plain train. An axle counts at the outer end of a head's near element."""
        actions: list[tuple[float, Action]] = []
        counted_m = counted_axles(self._site, train)
        others_m = tuple(sorted(set(train.axles_m).difference(counted_m)))
        for zone in self.zones[train.track]:
            if zone.senses != "wheel":
                [(enters_s, leaves_s)] = occupancy(self._site, train, zone)
                actions.append((enters_s, partial(self.move, zone.wire, 1)))
                actions.append((leaves_s, partial(self.move, zone.wire, -1)))
            elif zone.wire.endswith("_near"):
                inward = zone.side == train.side
                [(on_m, off_m)] = extents(self._site, train.side, (0.0,), zone)
                at_m = on_m if inward else off_m
                head = zone.wire.removesuffix("_near")
                told = {passing(head, INWARD if inward else OUTWARD): counted_m}
                if inward:
                    told[uncounted(head)] = others_m
                for event, axles_m in told.items():
                    if watchers := self._sim.watchers(event):
                        times_s = train.motion.times_at([at_m + axle_m for axle_m in axles_m])
                        actions += product(times_s, watchers)
        self._sim.play(sorted(actions, key=itemgetter(0)))

    def _move_last(self, wire: str) -> None:
        self._sim.at(self._sim.now_s, partial(self.move, wire, 1))

"""Turns the movements of trains into the signals of wheel sensors and track circuits."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Literal

from twin.crossing.reach import release_head_m
from twin.crossing.site import ROAD_HEAD_M, SIDES, Side, Site, Train
from twin.simulation import Simulation

# Both assumed.
CIRCUIT_BEYOND_TRAP_M = 10.0
CIRCUIT_BEYOND_ROAD_M = 5.0

# An edge due at time 0 can come out just below it by rounding, and must still be an edge.
_ROUNDING_S = 1e-9


@dataclass(frozen=True)
class Zone:
    """A stretch of track, measured inwards from the near edge of the road on `side`."""

    wire: str
    side: Side
    from_m: float
    to_m: float
    senses: Literal["wheel", "shunt", "body"]


def heads(site: Site) -> dict[str, float]:
    """The heads of one side, from the outermost in, each with its distance from the road."""
    found: dict[str, float] = {}
    for number, trap_m in enumerate(site.traps_m, start=1):
        found |= {f"{number}_outer": trap_m + site.head_spacing_m, f"{number}_inner": trap_m}
    if site.setting_back_mps:
        found["_release"] = release_head_m(site)
    return found | ({"_road": ROAD_HEAD_M} if site.policy == "guarded" else {})


def zones(site: Site, track: str) -> Iterator[Zone]:
    """A head's two elements overlap by half, so the order of their edges tells a wheel's direction.

    The head's place is the outer end of the near element.
    """
    for side in SIDES:
        for head, distance_m in heads(site).items():
            for element, from_m in ("far", -distance_m - site.sensor_m / 2), ("near", -distance_m):
                wire = f"{track}_{side}{head}_{element}"
                yield Zone(wire, side, from_m, from_m + site.sensor_m, "wheel")
        from_m = -site.outermost_m - CIRCUIT_BEYOND_TRAP_M
        to_m = site.road_width_m + CIRCUIT_BEYOND_ROAD_M
        yield Zone(f"{track}_{side}_shunt", side, from_m, to_m, "shunt")
    yield Zone(f"{track}_on_road", "a", 0, site.road_width_m, "body")


def occupancy(site: Site, train: Train, zone: Zone) -> Iterator[tuple[float, float]]:
    """Each stretch of time in which the train, or one of its wheels, is in the zone."""
    from_m, to_m = zone.from_m, zone.to_m
    if zone.side != train.side:
        from_m, to_m = site.road_width_m - to_m, site.road_width_m - from_m
    if zone.senses == "wheel":
        extents_m = [(axle_m, axle_m) for axle_m in train.axles_m]
    elif zone.senses == "shunt":
        extents_m = [(train.axles_m[0], train.axles_m[-1])]
    else:
        extents_m = [(0, train.length_m)]
    for front_m, back_m in extents_m:
        yield from train.motion.spans(from_m + front_m, to_m + back_m)


class Sensors:
    """Drives each zone's wire to 1 while anything is in it."""

    def __init__(self, sim: Simulation, site: Site, trains: Sequence[Train]) -> None:
        self._sim = sim
        self._site = site
        self._zones = {track: list(zones(site, track)) for track in site.track_names}
        self._inside: Counter[str] = Counter()
        for train in trains:
            # A train's edges are worked out as it nears, which keeps the queue short all day.
            nears_s = train.stays(site, margin_m=CIRCUIT_BEYOND_TRAP_M + 1)[0][0]
            if nears_s > 0:
                sim.at(nears_s, partial(self._book, train))
            else:
                self._book(train)
        for track_zones in self._zones.values():
            for zone in track_zones:
                sim.wire(zone.wire, int(self._inside[zone.wire] > 0))

    def _book(self, train: Train) -> None:
        for zone in self._zones[train.track]:
            enter, leave = partial(self._move, zone.wire, 1), partial(self._move, zone.wire, -1)
            for enters_s, leaves_s in occupancy(self._site, train, zone):
                # A wheel that turns round on the very edge of a zone spends no time in it.
                if leaves_s < 0 or leaves_s == enters_s:
                    continue
                if enters_s < -_ROUNDING_S:
                    self._inside[zone.wire] += 1
                else:
                    self._sim.at(enters_s, enter)
                if leaves_s < inf:
                    self._sim.at(leaves_s, leave)

    def _move(self, wire: str, step: int) -> None:
        self._inside[wire] += step
        self._sim.set(wire, int(self._inside[wire] > 0))

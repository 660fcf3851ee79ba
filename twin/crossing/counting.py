"""Axles, as told by the heads."""

from collections.abc import Callable
from functools import partial

from twin.crossing.heads import heads
from twin.crossing.site import SIDES, Side, Site
from twin.simulation import Simulation, Timer

INWARD, OUTWARD = 1, -1
MOST_AXLES = 4095
# Assumed. Axles this far apart in time belong to different trains: 25 m take 18 s at 5 km/h.
TRAIN_GAP_S = 20.0


def elements(head: str) -> list[str]:
    return [f"{head}_far", f"{head}_near"]


def passing(head: str, direction: int) -> str:
    """The event by which a brief run tells of a whole axle."""
    return f"{head}_{'inward' if direction == INWARD else 'outward'}"


def uncounted(head: str) -> str:
    """The event by which a brief run tells of an axle that comes in and need not be counted."""
    return f"{head}_uncounted"


def on_axle(sim: Simulation, head: str, listener: Callable[[int], None]) -> None:
    """Call `listener` with the direction of each axle that passes a head.

    Only the one edge of the near element that lies within the far one counts. It is the same place
    on the rail in both directions, so a wheel that rocks over it takes its own count back.
    """
    far, near = elements(head)

    def edge() -> None:
        if sim[far] and not sim["rst"]:
            listener(INWARD if sim[near] else OUTWARD)

    sim.watch([near], edge)
    for direction in INWARD, OUTWARD:
        sim.watch([passing(head, direction)], partial(listener, direction))


class Tally:
    """Shows on `<track>_<side>_axles` how many axles came in there since the track was empty.

    A track with no head beyond the road is taken to be empty `TRAIN_GAP_S` after its last axle.
    """

    def __init__(self, sim: Simulation, site: Site, track: str) -> None:
        self._sim = sim
        self._wires = {side: f"{track}_{side}_axles" for side in site.sides(track)}
        self._inside = 0
        ends = {side: head for side in SIDES for head in list(heads(site, track, side))[:1]}
        self._gap = None if len(ends) == len(SIDES) else Timer(sim, self._clear)
        for wire in self._wires.values():
            sim.wire(wire)
        for side, head in ends.items():
            on_axle(sim, f"{track}_{side}{head}", partial(self._count, side))
        sim.watch(["rst"], self._clear)

    def _count(self, side: Side, direction: int) -> None:
        self._inside = min(max(self._inside + direction, 0), MOST_AXLES)
        if wire := self._wires.get(side):
            self._sim.set(wire, min(max(self._sim[wire] + direction, 0), MOST_AXLES))
        if self._gap and direction == INWARD:
            self._gap.start(TRAIN_GAP_S)
        if self._inside == 0:
            self._clear()

    def _clear(self) -> None:
        self._inside = 0
        for wire in self._wires.values():
            self._sim.set(wire, 0)

"""The guarded controller of one track."""

from functools import partial
from math import inf

from twin.crossing.counting import INWARD, on_axle
from twin.crossing.guarded.follower import Follower
from twin.crossing.guarded.reach import release_trap
from twin.crossing.guarded.supervision import Cause, Supervision
from twin.crossing.sensors import heads
from twin.crossing.site import SIDES, Side, Site
from twin.simulation import Action, Simulation


class GuardedController:
    """Drives `<track>_xc` and `<track>_fault`. The display reads `showing` and `earliest_at_s`."""

    def __init__(self, sim: Simulation, site: Site, track: str, changed: Action) -> None:
        self._sim = sim
        self._site = site
        self._track = track
        self._changed = changed
        self._release = 2 * release_trap(site)
        names = {side: [f"{track}_{side}{head}" for head in heads(site)] for side in SIDES}
        self._road_head = len(names["a"]) - 1
        self._counts = Supervision(sim, names["a"] + names["b"][::-1], self._decide)
        self._inbound: set[Side] = set()
        self._called: set[Side] = set()
        self._followed: tuple[Side, Follower] | None = None
        self.showing: set[Side] = set()
        self.earliest_at_s = inf

        sim.wire(f"{track}_xc", 1)
        sim.wire(f"{track}_fault")
        for side in SIDES:
            sim.wire(f"{track}_{side}_transit")
            for number, name in enumerate(names[side]):
                on_axle(sim, name, partial(self._axle, side, number))
        sim.watch(["rst"], self._restart)
        sim.watch([f"{track}_reset"], self._decide)

    def _sections(self, side: Side) -> list[int]:
        """A side's counts, from the outermost in."""
        axles = self._counts.axles
        return (axles if side == "a" else axles[::-1])[: self._road_head]

    def _axle(self, side: Side, head: int, direction: int) -> None:
        first = (
            (head, direction) == (0, INWARD) and not self._inbound and not any(self._sections(side))
        )
        if side == "a":
            self._counts.count(head, direction)
        else:
            self._counts.count(2 * self._road_head + 1 - head, -direction)
        if direction == INWARD:
            self._inbound.add(side)
        if first:
            self._followed = side, Follower(self._sim, self._site, self._decide, self._complain)
        elif self._followed and self._followed[0] == side:
            if direction == INWARD:
                self._followed[1].axle_inward(head)
            elif head != self._road_head:
                self._followed[1].give_up()
        self._decide()

    def _complain(self, cause: Cause) -> None:
        self._counts.complain(cause)
        self._decide()

    def _restart(self) -> None:
        self._counts.forget(Cause.RESTART)
        self._decide()

    def _decide(self) -> None:
        sim, counts, track = self._sim, self._counts, self._track
        if sim[f"{track}_reset"] and not sim["rst"]:
            counts.forget(Cause.AWAITING_SWEEP)
        else:
            counts.report_stuck()
        sections = {side: self._sections(side) for side in SIDES}
        occupied = {side for side in SIDES if any(sections[side])}
        on_road = counts.axles[self._road_head] > 0
        self._inbound &= occupied
        if self._followed and self._followed[0] not in self._inbound:
            self._followed[1].give_up()
            self._followed = None

        side, follower = self._followed or (None, None)
        if counts.cause or self._inbound - {side}:
            self.earliest_at_s = -inf
            if follower:
                follower.give_up()
        else:
            self.earliest_at_s = follower.earliest_at_s if follower else inf
        waiting = {side} if follower and follower.waiting else set()

        if not on_road:
            self._called &= occupied
        self._called |= self._inbound - waiting
        self.showing = {each for each in self._called if each in self.showing or each == side}
        may_return = self._site.setting_back and any(
            any(sections[each][self._release :]) for each in occupied - waiting
        )
        sim.set(f"{track}_xc", int(not (self._called or on_road or may_return or counts.cause)))
        sim.set(f"{track}_fault", int(counts.cause))
        for each in SIDES:
            transit_s = follower.first_transit_s if follower and each == side else 0
            sim.set(f"{track}_{each}_transit", transit_s)
        self._changed()

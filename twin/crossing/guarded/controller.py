"""The guarded controller of one track."""

from functools import partial
from math import inf

from twin.crossing.counting import INWARD, on_axle
from twin.crossing.guarded.follower import QUICKEST_SHARE, Follower
from twin.crossing.guarded.supervision import Cause, Supervision
from twin.crossing.reach import call_ahead_s, release_head, release_head_m
from twin.crossing.sensors import heads
from twin.crossing.site import ROAD_HEAD_M, SIDES, Side, Site
from twin.simulation import Action, Simulation, Timer


class GuardedController:
    """Drives `<track>_fault`, and says whether it is `safe` for the road to be open.

    The display reads `showing`. No train can arrive before `earliest_at_s`, or, if it sets back,
    within `unseen_s` of now.
    """

    def __init__(self, sim: Simulation, site: Site, track: str, changed: Action) -> None:
        self._sim = sim
        self._site = site
        self._track = track
        self._changed = changed
        self._release = release_head(site)
        names = {side: [f"{track}_{side}{head}" for head in heads(site)] for side in SIDES}
        self._road_head = len(names["a"]) - 1
        self._counts = Supervision(sim, site, names["a"] + names["b"][::-1], self._decide)
        self._inbound: set[Side] = set()
        self._called: set[Side] = set()
        self._followed: tuple[Side, Follower] | None = None
        self.showing: set[Side] = set()
        self.safe, self.calls_soon = True, False
        self.earliest_at_s = self.unseen_s = inf
        self._returning: set[Side] = set()
        self._too_soon = {side: Timer(sim, lambda: None) for side in SIDES}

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
        if self._site.setting_back_mps:
            self._check_setting_back(side, head, direction)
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
            else:
                self._followed[1].give_up()
                if head == self._road_head:  # This axle is nearer than the train being followed.
                    self._followed = None
        self._decide()

    def _check_setting_back(self, side: Side, head: int, direction: int) -> None:
        """Time a returning train's leading axle from the release head to the road head."""
        if head == (0 if direction == INWARD else self._road_head):
            self._returning.discard(side)
        elif direction == INWARD and (side in self._returning or side not in self._inbound):
            self._returning.add(side)
            if head == self._release and not self._sections(side)[-1]:
                run_m = release_head_m(self._site) - ROAD_HEAD_M
                self._too_soon[side].start(QUICKEST_SHARE * run_m / self._site.setting_back_mps)
            elif head == self._road_head and self._too_soon[side].running:
                self._counts.complain(Cause.OVERSPEED)

    def _complain(self, cause: Cause) -> None:
        self._counts.complain(cause)
        self._decide()

    def _restart(self) -> None:
        self._counts.forget(Cause.RESTART)
        self._returning.clear()
        for timer in self._too_soon.values():
            timer.stop()
        self._decide()

    def _decide(self) -> None:
        sim, counts, track = self._sim, self._counts, self._track
        if sim[f"{track}_reset"] and not sim["rst"]:
            counts.forget(Cause.AWAITING_SWEEP)
        counts.review(resetting=bool(sim[f"{track}_reset"]))
        sections = {side: self._sections(side) for side in SIDES}
        occupied = {side for side in SIDES if any(sections[side])}
        on_road = counts.axles[self._road_head] > 0
        self._inbound &= occupied
        if self._followed and self._followed[0] not in self._inbound:
            self._followed[1].give_up()
            self._followed = None

        side, follower = self._followed or (None, None)
        unknown = bool(counts.cause or self._inbound - {side})
        if unknown and follower:
            follower.give_up()
        waiting = {side} if follower and follower.waiting else set()
        leaving = occupied - {side} if self._site.setting_back else set()
        may_return = any(any(sections[each][self._release :]) for each in leaving)

        if unknown or on_road or may_return:
            self.earliest_at_s = -inf
        else:
            self.earliest_at_s = follower.earliest_at_s if follower else inf
        self.unseen_s = call_ahead_s(self._site) if leaving else inf

        if not on_road:
            self._called &= occupied
        self._called |= self._inbound - waiting
        self.showing = {each for each in self._called if each in self.showing or each == side}
        self.safe = not (self._called or on_road or may_return or counts.cause)
        self.calls_soon = follower is not None and follower.calls_soon
        sim.set(f"{track}_fault", int(counts.cause))
        for each in SIDES:
            transit_s = follower.first_transit_s if follower and each == side else 0
            sim.set(f"{track}_{each}_transit", transit_s)
        self._changed()

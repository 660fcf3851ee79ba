"""The guarded controller of one track."""

from functools import cache, partial
from math import inf

from twin.crossing.counting import INWARD, on_axle, uncounted
from twin.crossing.guarded.follower import QUICKEST_SHARE, Follower
from twin.crossing.guarded.signal import GuardedSignal
from twin.crossing.guarded.supervision import Cause, Supervision
from twin.crossing.heads import RELEASE, ROAD, SIGNAL, heads, release_head
from twin.crossing.reach import call_ahead_s, release_head_m
from twin.crossing.site import ROAD_HEAD_M, SIDES, Side, Site
from twin.simulation import Action, Simulation, Timer

_OUTERMOST = "1_outer"


class GuardedController:
    """Drives `<track>_fault`, and says whether it is `safe` for the road to be open.

    The display reads `showing`. No train can arrive before `earliest_at_s`, or, if it sets back,
    within `unseen_s` of now. `moved` is called in place of `changed` if only the first is new.
    """

    def __init__(
        self, sim: Simulation, site: Site, track: str, changed: Action, moved: Action
    ) -> None:
        self._sim = sim
        self._site = site
        self._track = track
        self._changed = changed
        self._moved = moved
        self._reset = f"{track}_reset"
        self._heads = {side: list(heads(site, track, side)) for side in SIDES}
        self._release = {side: release_head(site, track, side) for side in SIDES}
        self._chain = [
            f"{track}_{side}{head}"
            for side, order in zip(SIDES, (1, -1), strict=True)
            for head in self._heads[side][::order]
        ]
        self._counts = Supervision(sim, site, self._chain, self._decide)
        self._sections = cache(self._between)
        self._road = {len(self._heads["a"]) - 1}
        self._stretches = [self._road]  # all that `_decide` asks about, but for signals
        for side in SIDES:
            whole, near = self._sections(side), self._sections(side, self._release[side])
            self._stretches += [whole] if near == whole else [whole, near]
        self._decided_on: object = None
        self._inbound: set[Side] = set()
        self._called: set[Side] = set()
        self._followed: tuple[Side, Follower] | None = None
        self.showing: set[Side] = set()
        self.safe, self.calls_soon = True, False
        self.earliest_at_s = self.unseen_s = inf
        self._returning: set[Side] = set()
        self._too_soon = {side: Timer(sim, lambda: None) for side in SIDES}
        self.signals = {
            side: GuardedSignal(sim, site.on(side), f"{track}_{side}", self._decide)
            for name, side in site.signals
            if name == track
        }

        sim.wire(f"{track}_xc", 1)
        sim.wire(f"{track}_fault")
        for side in site.sides(track):
            sim.wire(f"{track}_{side}_transit")
        for side in SIDES:
            for head in self._heads[side]:
                name = f"{track}_{side}{head}"
                on_axle(sim, name, partial(self._axle, side, head, self._chain.index(name)))
                if head[0].isdigit():
                    sim.watch([uncounted(name)], partial(self._time, side, head))
        sim.watch(["rst"], self._restart)
        sim.watch([self._reset], self._decide)

    @property
    def faulty(self) -> bool:
        return bool(self._counts.cause)

    def _between(self, side: Side, outer: str | None = None, inner: str = ROAD) -> set[int]:
        """The sections of a side, or those between two of its heads."""
        names, sections = self._heads[side], range(len(self._chain) - 1)
        inwards = sections if side == "a" else sections[::-1]
        return set(inwards[names.index(outer) if outer else 0 : names.index(inner)])

    def _occupied(self, side: Side, outer: str | None = None, inner: str = ROAD) -> bool:
        return not self._counts.occupied.isdisjoint(self._sections(side, outer, inner))

    def _axle(self, side: Side, head: str, place: int, direction: int) -> None:
        entering = head == _OUTERMOST and direction == INWARD
        first = entering and not self._inbound and not self._occupied(side)
        if self._site.setting_back_mps:
            self._check_setting_back(side, head, direction)
        counts = self._counts
        counts.count(place, direction if side == "a" else -direction)
        if direction == INWARD:
            self._inbound.add(side)
        elif head == SIGNAL:  # What comes from the road has not seen the signal at all.
            self.signals[side].committed = True
        if first:
            own = self._site.on(side)
            self._followed = (
                side,
                Follower(self._sim, own, self._decide, self._move, self._complain),
            )
        elif self._followed and self._followed[0] == side:
            follower = self._followed[1]
            if direction != INWARD or (head == SIGNAL and not self.signals[side].proceed):
                follower.give_up()
                if head == ROAD:  # This axle is nearer than the train being followed.
                    self._followed = None
            elif head[0].isdigit():
                follower.axle_inward(int(head[0]) - 1, inner=head.endswith("inner"))
        # Most axles are in the middle of a train, and change nothing that a decision rests on.
        special = counts.stuck or self.signals or self._sim[self._reset]
        if special or not counts.occupied or self._outlook() != self._decided_on:
            self._decide()

    def _time(self, side: Side, head: str) -> None:
        if self._followed and self._followed[0] == side:
            self._followed[1].axle_inward(int(head[0]) - 1, inner=head.endswith("inner"))
            if self._outlook() != self._decided_on:
                self._decide()

    def _outlook(self) -> object:
        counts, follower = self._counts, self._followed and self._followed[1]
        outlook: list[object] = [len(self._inbound), counts.cause]
        for stretch in self._stretches:
            outlook.append(counts.occupied.isdisjoint(stretch))
        if follower:
            outlook += follower, follower.following, follower.first_transit_s
        return outlook

    def _check_setting_back(self, side: Side, head: str, direction: int) -> None:
        """Time a returning train's leading axle from the release head to the road head."""
        if head == (_OUTERMOST if direction == INWARD else ROAD):
            self._returning.discard(side)
        elif direction == INWARD and (side in self._returning or side not in self._inbound):
            self._returning.add(side)
            if head == RELEASE and not self._occupied(side, RELEASE):
                run_m = release_head_m(self._site) - ROAD_HEAD_M
                self._too_soon[side].start(QUICKEST_SHARE * run_m / self._site.setting_back_mps)
            elif head == ROAD and self._too_soon[side].running:
                self._counts.complain(Cause.OVERSPEED)

    def _move(self, earliest_at_s: float) -> None:
        if self.earliest_at_s > -inf:  # Nothing could come sooner than the train that is followed.
            self.earliest_at_s = earliest_at_s
            self._moved()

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
        if sim[self._reset] and not sim["rst"]:
            counts.forget(Cause.AWAITING_SWEEP)
        counts.review(resetting=bool(sim[self._reset]))
        occupied = {side for side in SIDES if self._occupied(side)}
        on_road = not counts.occupied.isdisjoint(self._road)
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
        may_return = {each for each in leaving if self._occupied(each, self._release[each])}
        held = {
            each
            for each, signal in self.signals.items()
            if signal.holds(in_rear=self._occupied(each, inner=SIGNAL))
            and not (on_road or self._occupied(each, SIGNAL))
        }

        if unknown or on_road or may_return:
            self.earliest_at_s = -inf
        else:
            self.earliest_at_s = follower.earliest_at_s if follower else inf
        self.unseen_s = call_ahead_s(self._site) if leaving else inf

        if not on_road:
            self._called &= occupied
        self._called = (self._called | self._inbound - waiting) - held
        for each, signal in self.signals.items():
            # A train that has come from the road and may turn back keeps the warning on too.
            warned = each in self._called or each in may_return - held
            signal.note(called=warned, may_return=each in may_return)
        self.showing = {each for each in self._called if each in self.showing or each == side}
        self.safe = not (self._called or on_road or may_return - held or counts.cause)
        self.calls_soon = follower is not None and follower.calls_soon and side not in held
        sim.set(f"{track}_fault", int(counts.cause))
        for each in self._site.sides(track):
            transit_s = follower.first_transit_s if follower and each == side else 0
            sim.set(f"{track}_{each}_transit", transit_s)
        self._decided_on = self._outlook()
        self._changed()

"""What the trains and the controller of one track can do to a relay circuit, in any order."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from crossbuck.jobs.prove.relays.zones import Clock, micros
from twin.crossing import circuits
from twin.crossing.controller import HOLD_S
from twin.crossing.envelope import MOST_OVERHANG_M
from twin.crossing.reach import call_ahead_s
from twin.crossing.sensors import CIRCUIT_BEYOND_ROAD_M, CIRCUIT_BEYOND_TRAP_M
from twin.crossing.site import SIDES, Side, Site, opposite


class Phase(IntEnum):
    """Where a train is. The two track circuits overlap round the road."""

    AWAITED = 0  # on its approach circuit, and the controller has yet to call for it
    UNSEEN = 1  # the same, but so close behind another that the controller takes them for one
    CALLED = 2
    NEAR = 3  # on both circuits
    ON_ROAD = 4
    PAST = 5  # off the road, and still on both circuits
    LEAVING = 6  # on the far circuit alone


class Track(NamedTuple):
    """Its `trains` all come from `side`, the first one first. With none, that is the end from which
    the next can come at once, since the last has gone the other way.

    The controller is `holding` the outputs of some sides down. On a side in `owed`, it has yet to
    call for a train that has backed out, which counts as one of the track's trains until then.
    """

    side: Side = "a"
    trains: tuple[Phase, ...] = ()
    holding: frozenset[Side] = frozenset()
    owed: frozenset[Side] = frozenset()


class Event(NamedTuple):
    """`train` is its place in the queue. The clock `waits` must have run for `wait` first.

    The clocks in `starts` begin afresh. An event that is `calm` waits until the relays are at rest.
    """

    track: str
    what: str
    side: Side
    train: int | None
    after: Track
    waits: object = None
    wait: int = 0
    starts: tuple[object, ...] = ()
    calm: bool = False


_STEPS = {
    Phase.UNSEEN: ("nears the road", Phase.NEAR),
    Phase.CALLED: ("nears the road", Phase.NEAR),
    Phase.NEAR: ("arrives", Phase.ON_ROAD),
    Phase.ON_ROAD: ("clears the road", Phase.PAST),
    Phase.PAST: ("clears its approach", Phase.LEAVING),
}


def lead_s(site: Site) -> float:
    """The controller is taken to call at least so long before a train arrives."""
    if site.policy == "guarded":
        return call_ahead_s(site)
    soonest_s = (site.approach_m - MOST_OVERHANG_M) / site.line_speed_mps
    return min(soonest_s, site.warning_s) if site.policy == "fixed-time" else soonest_s


class Traffic:
    """Trains may stop anywhere, so only the least time between two of their events is known."""

    def __init__(self, site: Site, track: str, most_trains: int, *, backing: bool) -> None:
        self.track = track
        self._site = site
        self._most = most_trains
        self._backing = backing
        self._guarded = site.policy == "guarded"
        speed_mps, lead = site.line_speed_mps, micros(lead_s(site))
        circuit_m = site.outermost_m + CIRCUIT_BEYOND_TRAP_M
        whole = micros((circuit_m - MOST_OVERHANG_M) / speed_mps)
        overlap = micros(CIRCUIT_BEYOND_ROAD_M / speed_mps)
        self._lead = lead
        # The least time in each phase. The clock of a call runs on until the train arrives.
        self._least = {
            Phase.AWAITED: max(whole - lead, 0),
            Phase.UNSEEN: lead - overlap,
            Phase.CALLED: lead - overlap,
            Phase.NEAR: lead,
            Phase.ON_ROAD: micros(site.road_width_m / speed_mps),
            Phase.LEAVING: micros((circuit_m - CIRCUIT_BEYOND_ROAD_M) / speed_mps),
        }

    def high(self, state: Track) -> Iterator[str]:
        """The circuit's inputs that are at 1. Two channels are taken to act as one."""
        track, trains = self.track, state.trains
        if any(phase < Phase.LEAVING for phase in trains):
            yield f"{track}_{state.side}_shunt"
        if any(phase >= Phase.NEAR for phase in trains):
            yield f"{track}_{opposite(state.side)}_shunt"
        if Phase.ON_ROAD in trains:
            yield f"{track}_on_road"
        clear = [f"{side}xc" for side in SIDES if side not in state.holding]
        for output in ["xc"] * (not state.holding) if self._guarded else clear:
            yield f"{track}_{output}"
            yield from (f"{channel}_{track}_{output}_live" for channel in circuits.CHANNELS)

    def clocks(self, state: Track) -> Iterator[Clock]:
        for place, phase in enumerate(state.trains):
            if phase in self._least:
                enough = self._lead if Phase.UNSEEN <= phase <= Phase.NEAR else self._least[phase]
                yield Clock((self.track, place), enough=enough)
        for side in sorted(state.holding) * (not self._guarded):
            yield Clock((self.track, side), deadline=micros(HOLD_S))

    def events(self, state: Track) -> Iterator[Event]:
        yield from self._entries(state)
        for place in range(len(state.trains)):
            yield from self._steps(state, place)
        for side in sorted(state.owed):
            after = state._replace(owed=state.owed - {side}, holding=state.holding | {side})
            yield Event(self.track, "calls", side, None, after, starts=((self.track, side),))
        for side in sorted(state.holding):
            after = state._replace(holding=state.holding - {side})
            release = Event(self.track, "releases", side, None, after)
            if not self._guarded:
                yield release._replace(waits=(self.track, side), wait=micros(HOLD_S))
            elif side != state.side or not any(
                Phase.CALLED <= p < Phase.PAST for p in state.trains
            ):
                yield release

    def _entries(self, state: Track) -> Iterator[Event]:
        place = len(state.trains)
        for side in [state.side] if state.trains else SIDES:
            if place + len(state.owed) >= self._most or side in state.owed:
                continue
            kinds = {"enters": Phase.AWAITED}
            if place and state.trains[-1] <= Phase.CALLED and not self._guarded:
                kinds["enters close behind"] = Phase.UNSEEN
            for what, phase in kinds.items():
                after = state._replace(side=side, trains=(*state.trains, phase))
                clock = self.track, place
                yield Event(
                    self.track, what, side, place, after, starts=(clock,), calm=side != state.side
                )

    def _steps(self, state: Track, place: int) -> Iterator[Event]:
        phase, side, clock = state.trains[place], state.side, (self.track, place)
        ahead = state.trains[place - 1] if place else None
        waits = {"waits": clock, "wait": self._least[phase]} if phase in self._least else {}

        def event(what: str, *new: Phase, **changes: object) -> Event:
            trains = (*state.trains[:place], *new, *state.trains[place + 1 :])
            after = state._replace(trains=trains, **changes)  # type: ignore[arg-type]
            return Event(self.track, what, side, place, after, **waits)  # type: ignore[arg-type]

        if phase == Phase.AWAITED and ahead != Phase.AWAITED:
            called = event("calls", Phase.CALLED, holding=state.holding | {side})
            yield called._replace(starts=(clock, (self.track, side)))
        elif phase in _STEPS and ahead in (None, Phase.LEAVING):
            what, then = _STEPS[phase]
            yield event(what, then)._replace(starts=(clock,) * (then != Phase.NEAR))
        elif phase == Phase.LEAVING and ahead is None:
            yield event("leaves")
        # Only the fixed-time controller can be still waiting to call once a train is over its trap.
        last = self._backing and place == len(state.trains) - 1
        owes = phase == Phase.AWAITED
        if last and phase <= Phase.CALLED and (not owes or self._site.policy == "fixed-time"):
            if owes and ahead == Phase.AWAITED:
                return
            owed = state.owed | {side} if owes else state.owed
            yield event("backs out", owed=owed, side=side if place else opposite(side))._replace(
                waits=None, wait=0
            )

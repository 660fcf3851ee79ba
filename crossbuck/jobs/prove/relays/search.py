"""Visits every state that the circuit and its trains can reach, the nearest first."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, partial

from crossbuck.base import progress
from crossbuck.jobs.prove.relays import zones
from crossbuck.jobs.prove.relays.board import Move
from crossbuck.jobs.prove.relays.settling import settle
from crossbuck.jobs.prove.relays.states import (
    EMPTY,
    WARNED,
    Automaton,
    Levels,
    State,
    Step,
    on_the_road,
)
from crossbuck.jobs.prove.relays.traffic import Event
from twin.crossing.relay_rules import NO_RACE, SETTLE

_TOLD_EVERY = 5000


class Kind(Enum):
    """All but the last report only what can happen. Only the last two miss nothing."""

    GLANCE = auto()  # It is calm, and goes on only from its first visit to each set of levels.
    CALM = auto()  # Nothing happens outside while a quick relay is moving.
    EXACT = auto()
    BROAD = auto()  # It keeps one zone round all the times at which some levels were met.


@dataclass(frozen=True)
class Breach:
    """The `rule` breaks once these steps have been taken."""

    rule: str
    steps: list[Step]


class Search:
    """Iterate over it for the breaches. It is `complete` unless it had to stop at `most_states`."""

    def __init__(self, automaton: Automaton, kind: Kind, most_states: int, doing: str) -> None:
        self.states = 0
        self.complete = False
        self._automaton = automaton
        self._board = automaton.board
        self._kind = kind
        self._most_states = most_states
        self._doing = doing
        self._settle = cache(partial(settle, automaton.board))
        self._tried: set[tuple[Levels, Step]] = set()

    def __iter__(self) -> Iterator[Breach]:
        automaton, start = self._automaton, self._automaton.start()
        seen = defaultdict[Levels, list[tuple[tuple[float, ...], State]]](list)
        waiting = deque([start])
        yield from self._breaches(start)
        while waiting:
            if (state := waiting.popleft()).outdone:
                continue
            if self.states == self._most_states:
                return
            self.states += 1
            if self.states % _TOLD_EVERY == 0:
                progress.say(f"{self._doing}: {self.states:,} states")
            for step in automaton.steps(state.levels, calm=self._kind in (Kind.GLANCE, Kind.CALM)):
                if (zone := automaton.ready(state, step)) is None:
                    continue
                new = automaton.after(state, step, zone)
                if self._arrives_too_soon(state, step, zone):
                    yield Breach("min-warning", _steps(new))
                for breach in self._races(state, new):
                    yield breach
                    if breach.rule == SETTLE:  # There would be no end of states.
                        return
                bounds, known = zones.flat(new.zone), seen[new.levels]
                if (known and self._kind is Kind.GLANCE) or any(
                    zones.within(bounds, old) for old, _ in known
                ):
                    continue
                if self._kind is Kind.BROAD:
                    new.parent = None  # Its way here would mean nothing, and only fill the memory.
                if self._kind is Kind.BROAD and known:
                    new.zone = zones.joined(known[0][1].zone, new.zone)
                    bounds = zones.flat(new.zone)
                for old, other in known:
                    other.outdone = other.outdone or zones.within(old, bounds)
                if self._stays_closed(new):
                    yield Breach("road-reopens", _steps(new))
                if not known:
                    yield from self._breaches(new)
                known[:] = [*(each for each in known if not each[1].outdone), (bounds, new)]
                waiting.append(new)
        self.complete = True

    def _arrives_too_soon(self, state: State, step: Step, zone: zones.Zone) -> bool:
        least = zones.micros(self._automaton.site.min_warning_s)
        if not (isinstance(step, Event) and step.what == "arrives"):
            return False
        return WARNED not in state.names or zones.may_be_under(zone, state.clock(WARNED), least)

    def _breaches(self, state: State) -> Iterator[Breach]:
        board, bits = self._board, state.levels.bits
        warned, barriers = bits & board.masks["warning"], self._automaton.site.barriers
        raised = bits & board.mask(["R2"])
        if on_the_road(state.levels):
            if not warned:
                yield Breach("warning-held", _steps(state))
            if barriers and raised:
                yield Breach("barrier-down", _steps(state))
        if self._automaton.is_empty(state.levels):
            # The other tracks' searches rely on this one's coming back to where it began.
            astray = board.free and (bits ^ board.start) & board.passed_on
            if not board.moves(bits) and (self._automaton.is_closed(state.levels) or astray):
                yield Breach("road-reopens", _steps(state))

    def _stays_closed(self, state: State) -> bool:
        waiting = EMPTY in state.names and self._board.moves(state.levels.bits)
        return bool(waiting) and state.zone[state.clock(EMPTY)][0] >= self._automaton.longest_closed

    def _races(self, state: State, new: State) -> Iterator[Breach]:
        """Each step from a state of rest is followed alone, until the circuit is at rest again."""
        assert new.step is not None
        before = self._board.moves(state.levels.bits)
        if any(move.delay.quick for move in before) or (state.levels, new.step) in self._tried:
            return
        self._tried.add((state.levels, new.step))
        others = [move for move in before if not (isinstance(new.step, Move) and move == new.step)]
        for slow_too in False, True:
            if slow_too and others:
                break
            found = self._settle(new.levels.bits, slow_too=slow_too)
            if found.endless:
                yield Breach(SETTLE, [*_steps(new), *found.endless])
            elif found.rests[1:]:
                yield from (Breach(NO_RACE, [*_steps(new), *moves]) for moves in found.rests)


def _steps(state: State) -> list[Step]:
    return [each.step for each in state.path() if each.step]

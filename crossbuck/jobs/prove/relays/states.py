"""One state of the circuit and its trains, with all the times that it may have; and its steps."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from crossbuck.jobs.prove.relays import zones
from crossbuck.jobs.prove.relays.board import Board, Move
from crossbuck.jobs.prove.relays.traffic import Event, Phase, Track, Traffic
from crossbuck.jobs.prove.relays.zones import Clock, Zone, micros
from twin.crossing import circuits
from twin.crossing.site import Site

WARNED = "since the warning began"


class Flip(NamedTuple):
    """Another track changes what it passes on."""

    wire: str


Step = Move | Event | Flip


class Levels(NamedTuple):
    bits: int
    tracks: tuple[Track, ...]


@dataclass(slots=True)
class State:
    """The `step` from the `parent` has led here. The zone's clocks have these `names`, from 1."""

    levels: Levels
    names: Sequence[object]
    zone: Zone
    parent: "State | None" = None
    step: Step | None = None
    outdone: bool = False  # another with the same levels has since been found to hold all its times

    def clock(self, name: object) -> int:
        return self.names.index(name) + 1

    def path(self) -> list["State"]:
        """From the start, which comes first."""
        found: list[State] = [self]
        while found[-1].parent:
            found.append(found[-1].parent)
        return found[::-1]


class Automaton:
    """`trains` has the most that each track holds at once. With `backing`, they may back out."""

    def __init__(
        self, site: Site, board: Board, trains: dict[str, int], *, backing: bool = True
    ) -> None:
        self.site = site
        self.board = board
        self.traffic = [Traffic(site, name, most, backing=backing) for name, most in trains.items()]
        self._numbers = {each.track: number for number, each in enumerate(self.traffic)}
        self._inputs = [
            board.mask(name for name in circuits.inputs(site) if f"{each.track}_" in name)
            for each in self.traffic
        ]
        self._clocks = cache(self._list_clocks)
        self._events = cache(lambda number, track: list(self.traffic[number].events(track)))
        self._high = cache(lambda number, track: board.mask(self.traffic[number].high(track)))

    def start(self) -> State:
        levels = Levels(self.board.start, (Track(),) * len(self.traffic))
        return self._state(levels, zones.START, lambda name: 0)

    def steps(self, levels: Levels, *, calm: bool) -> Iterator[Step]:
        """If `calm`, nothing happens outside while a quick relay is moving."""
        moves = self.board.moves(levels.bits)
        at_rest = not any(move.delay.quick for move in moves)
        yield from (move for move in moves if at_rest or not calm or move.delay.quick)
        if at_rest or not calm:
            for number, track in enumerate(levels.tracks):
                yield from (
                    each for each in self._events(number, track) if at_rest or not each.calm
                )
            yield from map(Flip, self.board.free)

    def ready(self, state: State, step: Step) -> Zone | None:
        """The times at which this step can be taken, if there are any."""
        if isinstance(step, Move):
            return zones.at_least(state.zone, state.clock(step.relay), micros(step.delay.least_s))
        if isinstance(step, Event) and step.waits:
            return zones.at_least(state.zone, state.clock(step.waits), step.wait)
        return state.zone

    def levels_after(self, levels: Levels, step: Step) -> Levels:
        bits, tracks = levels
        if isinstance(step, Event):
            number = self._numbers[step.track]
            bits = bits & ~self._inputs[number] | self._high(number, step.after)
            tracks = (*tracks[:number], step.after, *tracks[number + 1 :])
        else:
            bits ^= self.board.masks[step[0]]
        return Levels(self.board.with_wires(bits), tracks)

    def after(self, state: State, step: Step, zone: Zone) -> State:
        def source(name: object) -> int:
            if isinstance(step, Event):
                if name in step.starts:
                    return 0
                if step.what == "leaves" and name == (step.track, 0):
                    name = step.track, 1  # The second train is now the first.
            elif name == step[0]:
                return 0
            return state.clock(name) if name in state.names else 0

        found = self._state(self.levels_after(state.levels, step), zone, source)
        found.parent, found.step = state, step
        return found

    def _state(self, levels: Levels, zone: Zone, source: Callable[[object], int]) -> State:
        clocks, names = self._clocks(levels)
        return State(levels, names, zones.advanced(zone, clocks, [source(each) for each in names]))

    def _list_clocks(self, levels: Levels) -> tuple[list[Clock], list[object]]:
        clocks = [
            Clock(move.relay, deadline=micros(move.delay.most_s))
            for move in self.board.moves(levels.bits)
        ]
        for traffic, track in zip(self.traffic, levels.tracks, strict=True):
            clocks += traffic.clocks(track)
        if levels.bits & self.board.masks["warning"]:
            clocks.append(Clock(WARNED, under=micros(self.site.min_warning_s)))
        return clocks, [clock.name for clock in clocks]


def on_the_road(levels: Levels) -> bool:
    return any(Phase.ON_ROAD in track.trains for track in levels.tracks)

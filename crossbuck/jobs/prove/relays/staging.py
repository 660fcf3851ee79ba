"""Turns an order of steps into a scenario: steady trains and relay times that bring it about.

A steady train's events are linear in its start and its pace, so Z3 can solve for them. What could
not happen on a railway is ruled out; the order, and usual figures, are only preferred. Whether the
scenario shows the breach is for the twin to say.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import ceil, sqrt
from typing import Any

import z3

from crossbuck.jobs.prove.relays.board import Move
from crossbuck.jobs.prove.relays.states import Automaton, Flip, Step
from crossbuck.jobs.prove.relays.traffic import Event, lead_s
from twin.crossing.controller import HOLD_S, TRAIN_GAP_S
from twin.crossing.envelope import LEAST_TRAIN_GAP_M, MOST_OVERHANG_M
from twin.crossing.sensors import CIRCUIT_BEYOND_ROAD_M, CIRCUIT_BEYOND_TRAP_M
from twin.crossing.site import Side, Site
from twin.relays import Delay
from twin.stock import STOCK

Table = dict[str, Any]
Term = Any  # a Z3 expression

# What is preferred, from the most to the least.
_ORDER_OF_TRAINS, _ORDER_OF_RELAYS, _USUAL_TIMES, _PLAIN = 10_000, 500, 20, 1
_APART_S, _WELL_APART_S = 0.0005, 1
_SLOWEST_MPS, _LONGEST_M, _AXLE_GAP_M = 10 / 3.6, 700, 20
_RAILCAR = STOCK["railcar"]
_LIMIT_MS = 20_000


@dataclass(eq=False)
class _Train:
    """Its first axle is at the outermost head at `start`. `pace` is in seconds a metre, and `span`
    and `overhang` are the seconds that those lengths of it take to pass.
    """

    site: Site
    track: str
    side: Side
    unseen: bool
    number: int
    backs_out: bool = False
    done: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        names = " ".join(
            f"{n}{self.number}" for n in ("start", "pace", "span", "overhang", "stands")
        )
        self.start, self.pace, self.span, self.overhang, self.stands = z3.Reals(names)
        self._braking_m = min(0.3 * self.site.approach_m, 300)

    def at(self, run_m: float) -> Term:
        """When its first axle has run so far past the outermost head."""
        return self.start + run_m * self.pace

    def times(self) -> dict[str, Term]:
        site = self.site
        road_m, clear_m = site.outermost_m, site.outermost_m + site.road_width_m
        return {
            "enters": self.at(-CIRCUIT_BEYOND_TRAP_M),
            "nears the road": self.at(road_m - CIRCUIT_BEYOND_ROAD_M),
            "arrives": self.at(road_m) - self.overhang,
            "clears the road": self.at(clear_m) + self.span + self.overhang,
            "clears its approach": self.at(clear_m + CIRCUIT_BEYOND_ROAD_M) + self.span,
            "leaves": self.at(clear_m + road_m + CIRCUIT_BEYOND_TRAP_M) + self.span,
            "backs out": self.at(self._steady_m + 2 * self._braking_m) + self.stands + self._back_s,
        }

    @property
    def gone(self) -> Term:
        return self.times()["backs out" if self.backs_out else "leaves"]

    @property
    def call(self) -> Term:
        site = self.site
        wait = site.approach_m * self.pace - site.warning_s
        if site.policy == "guarded":  # This is the latest, and near enough.
            wait = site.approach_m * self.pace - max(site.warning_s, lead_s(site))
        measured = self.at(site.head_spacing_m)
        return measured if site.policy == "fixed-distance" else measured + z3.If(wait > 0, wait, 0)

    def table(self, value: Any) -> Table:
        speed_mps = 1 / value(self.pace)
        nose_m, span_m = (round(value(each) * speed_mps, 3) for each in (self.overhang, self.span))
        gaps = ceil(span_m / _AXLE_GAP_M)
        layout: Table = {"axles_m": [round(nose_m + span_m * n / gaps, 3) for n in range(gaps + 1)]}
        if (nose_m, round(nose_m + span_m, 3)) == (_RAILCAR[0], _RAILCAR[-1]):
            layout = {"stock": "railcar"}
        table = {
            **layout,
            "track": int(self.track[1:]),
            "side": self.side.upper(),
            "at_s": round(value(self.start), 5),
            "speed_kmh": min(round(3.6 * speed_mps, 6), round(3.6 * self.site.line_speed_mps, 6)),
        }
        if self.backs_out:
            braking = {"to_kmh": 0, "accel_mps2": round(speed_mps**2 / (2 * self._braking_m), 6)}
            back = {
                "to_kmh": -round(3.6 * self._back_mps, 6),
                "accel_mps2": self.site.max_accel_mps2,
            }
            table["changes"] = [
                {"after_s": round(self._steady_m / speed_mps, 5), **braking},
                {"after_s": round(value(self.stands), 5), **back},
            ]
        return table

    @property
    def _steady_m(self) -> float:
        return self.site.head_spacing_m + 1

    @property
    def _back_mps(self) -> float:
        return min(self.site.line_speed_mps, 10)

    @property
    def _back_s(self) -> float:
        run_m = self._steady_m + self._braking_m + CIRCUIT_BEYOND_TRAP_M
        accel, top_mps = self.site.max_accel_mps2, self._back_mps
        if 2 * accel * run_m < top_mps**2:
            return sqrt(2 * run_m / accel)
        return run_m / top_mps + top_mps / (2 * accel)


def stage(automaton: Automaton, steps: Sequence[Step], *, fast: bool) -> Table | None:
    """The tables `train` and `relay`, unless no steady trains can do it.

    With `fast`, the trains run at line speed if they can, which leaves the least warning.
    """
    return _Stage(automaton, steps).solve(fast)


class _Stage:
    def __init__(self, automaton: Automaton, steps: Sequence[Step]) -> None:
        self._site = automaton.site
        self._solver = z3.Optimize()
        self._trains: list[_Train] = []
        self._queues: dict[str, list[_Train]] = {}
        self._owed: dict[tuple[str, Side], _Train] = {}
        self._calls: dict[tuple[str, Side], Term] = {}
        self._delays: dict[tuple[str, bool], tuple[Term, Delay]] = {}

        levels, now = automaton.start().levels, z3.RealVal(0)
        due: dict[Move, Term] = {}
        for step in steps:
            assert not isinstance(step, Flip)
            time = self._time_of(step) if isinstance(step, Event) else due.pop(step)
            weight = _ORDER_OF_TRAINS if isinstance(step, Event) else _ORDER_OF_RELAYS
            self._prefer(time >= now + _APART_S, weight)
            if isinstance(step, Event):
                self._prefer(time >= now + _WELL_APART_S, _PLAIN)
            for later in due.values():
                self._prefer(later >= time + _APART_S, _ORDER_OF_RELAYS)
            levels, now = automaton.levels_after(levels, step), time
            moves = automaton.board.moves(levels.bits)
            due = {move: due[move] if move in due else now + self._delay(move) for move in moves}
        self._leave_the_rest_until(now)
        self._keep_trains_apart()

    def solve(self, fast: bool) -> Table | None:
        for train in self._trains * fast:
            self._prefer(train.pace * self._site.line_speed_mps <= 1 + 1e-9, _USUAL_TIMES)
        self._solver.set(timeout=_LIMIT_MS)
        if self._solver.check() != z3.sat:
            return None
        model = self._solver.model()

        def value(term: Term) -> float:
            return float(model.eval(term, model_completion=True).as_fraction())

        relays: dict[str, Table] = {}
        for (name, picks_up), (term, delay) in self._delays.items():
            if abs(value(term) - delay.usual_s) > 1e-7 and not name.startswith("barrier_"):
                key = "pick_up_s" if picks_up else "drop_s"
                relays.setdefault(name, {"name": name})[key] = round(value(term), 6)
        return {"train": [each.table(value) for each in self._trains], "relay": [*relays.values()]}

    def _prefer(self, condition: Term, weight: int) -> None:
        self._solver.add_soft(condition, weight)

    def _delay(self, move: Move) -> Term:
        key, delay = (move.relay, move.picks_up), move.delay
        if key not in self._delays:
            term = z3.Real(f"{move.relay} {'up' if move.picks_up else 'down'}")
            self._solver.add(delay.least_s <= term, term <= delay.most_s)
            self._prefer(term == delay.usual_s, _USUAL_TIMES)
            self._delays[key] = term, delay
        return self._delays[key][0]

    def _time_of(self, event: Event) -> Term:
        queue, approach = self._queues.setdefault(event.track, []), (event.track, event.side)
        if event.what == "releases":
            if self._site.policy == "guarded":
                return z3.FreshReal()
            return self._calls[approach] + HOLD_S
        if event.what.startswith("enters"):
            queue.append(self._new_train(event))
        train = self._owed.pop(approach) if event.train is None else queue[event.train]
        if event.what == "calls":
            self._calls[approach] = train.call
            return train.call
        what = "enters" if event.what.startswith("enters") else event.what
        train.done.add(what)
        if what in ("leaves", "backs out"):
            queue.remove(train)
            train.backs_out = what == "backs out"
            if event.side in event.after.owed:
                self._owed.setdefault(approach, train)
        return train.times()[what]

    def _new_train(self, event: Event) -> _Train:
        site, unseen = self._site, event.what != "enters"
        train = _Train(site, event.track, event.side, unseen, len(self._trains))
        self._trains.append(train)
        pace, top_mps = train.pace, site.line_speed_mps
        self._solver.add(
            train.times()["enters"] >= 1,
            pace * top_mps >= 1,
            pace * min(_SLOWEST_MPS, top_mps) <= 1,
            train.span >= 2 * pace,
            train.span <= _LONGEST_M * pace,
            train.overhang >= 0,
            train.overhang <= MOST_OVERHANG_M * pace,
            train.stands >= 1,
            train.stands <= 3 * 3600,
            train.start <= 24 * 3600,
        )
        nose_m, span_m = _RAILCAR[0], round(_RAILCAR[-1] - _RAILCAR[0], 3)
        railcar = z3.And(train.overhang == nose_m * pace, train.span == span_m * pace)
        self._prefer(railcar, 5 * _PLAIN)
        self._prefer(z3.Or([pace * kmh == 3.6 for kmh in range(10, 351, 10)]), 3 * _PLAIN)
        self._prefer(z3.And(train.start <= 600, train.stands <= 60), _PLAIN)
        return train

    def _leave_the_rest_until(self, now: Term) -> None:
        for queue in self._queues.values():
            for train in queue:
                left = [t for what, t in train.times().items() if what not in train.done]
                self._prefer(left[0] >= now + _APART_S, _ORDER_OF_TRAINS)
                self._prefer(left[0] >= now + _WELL_APART_S, _USUAL_TIMES)

    def _keep_trains_apart(self) -> None:
        for track in self._queues:
            for ahead, behind in pairwise(each for each in self._trains if each.track == track):
                self._solver.add(*self._following(ahead, behind))

    def _following(self, ahead: _Train, behind: _Train) -> Iterator[Term]:
        site = self._site
        if ahead.side != behind.side or ahead.backs_out:
            # They must not have met outside the site either.
            yield behind.times()["enters"] >= ahead.gone + (LEAST_TRAIN_GAP_M + 20) * behind.pace
            return
        far_m = 2 * site.outermost_m + site.road_width_m + CIRCUIT_BEYOND_TRAP_M
        for run_m in -CIRCUIT_BEYOND_TRAP_M, far_m:
            yield behind.at(run_m) >= ahead.at(run_m + LEAST_TRAIN_GAP_M + 1) + ahead.span
        if site.policy != "guarded":
            gap = behind.start - ahead.at(site.head_spacing_m) - ahead.span
            yield gap <= TRAIN_GAP_S - 1 if behind.unseen else gap >= TRAIN_GAP_S + 1

"""Runs bred traffic through the twin, and says how near it came to harm and what was new in it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf
from random import Random
from typing import Any

from crossbuck.base.errors import InputError
from crossbuck.devices.crossing.device import Crossing
from crossbuck.devices.reference import run_twin
from crossbuck.devices.scenario import Scenario, load_scenario
from crossbuck.jobs.search.journeys import Breeder, Traffic, happenings
from twin.crossing.envelope import outside_envelope
from twin.crossing.evidence import Evidence
from twin.crossing.heads import heads, release_head
from twin.crossing.reach import earliest_s
from twin.crossing.rules import violations
from twin.crossing.site import ROAD_HEAD_M, Site, Train, opposite
from twin.rules import Violation

_MOST_DRAWS = 200


@dataclass(frozen=True)
class Margins:
    """In seconds. Those that `could` be are what a train would have left by doing its worst."""

    warning_s: float
    display_s: float
    could_warning_s: float
    could_display_s: float


@dataclass(frozen=True)
class Trial:
    """`threat` is the train that could have done most harm with the road open, and where it was."""

    traffic: Traffic
    threat: tuple[int, float]
    margins: Margins
    situations: frozenset[str]
    broken: Sequence[Violation]


@dataclass(frozen=True)
class Ground:
    """The site that is searched, and its tables."""

    site: Site
    equipment: Mapping[str, Any]

    def scenario(self, traffic: Traffic, name: str = "search") -> Scenario:
        return load_scenario({**self.equipment, **happenings(self.site, traffic)}, name=name)

    def try_children(self, parents: Sequence[Trial | None], seed: str) -> list[Trial]:
        """One child of each parent, or new traffic for None."""
        rng = Random(seed)
        return [self._trial(*self._possible(rng, parent)) for parent in parents]

    def blamed(self, crossing: Crossing, found: Sequence[Violation]) -> list[Violation]:
        """Guarded answers for what it promises, and a policy that promises nothing for all."""
        guarded = self.site.policy == "guarded"
        return [each for each in found if not guarded or each.rule in crossing.promises]

    def _possible(self, rng: Random, parent: Trial | None) -> tuple[Traffic, Crossing]:
        """Its trains keep to the envelope, all leave, and never touch."""
        breeder = Breeder(self.site, rng)
        for _ in range(_MOST_DRAWS):
            if parent is None:
                traffic = breeder.fresh()
            elif rng.random() < (0.7 if parent.margins.could_warning_s < 0 else 0.1):
                traffic = breeder.pounce(parent.traffic, *parent.threat)
            else:
                traffic = breeder.varied(parent.traffic)
            try:
                crossing = self.scenario(traffic).device
            except InputError:
                continue
            assert isinstance(crossing, Crossing)
            if (
                not (parent and traffic == parent.traffic)
                and not outside_envelope(self.site, crossing.trains)
                and all(train.stays(self.site)[-1][1] < inf for train in crossing.trains)
                and crossing.possible
            ):
                return traffic, crossing
        if parent:
            return self._possible(rng, None)
        raise InputError("no traffic could be drawn that fits this site")

    def _trial(self, traffic: Traffic, crossing: Crossing) -> Trial:
        run = Evidence(self.site, crossing.trains, run_twin(crossing.brief).trace)
        broken = self.blamed(crossing, violations(run))
        if run.overruns and self.site.policy != "guarded":  # A driver would have stopped.
            return Trial(traffic, (0, 0.0), Margins(inf, inf, inf, inf), frozenset(), [])
        open_s, which, nose_m = min(
            _threat(run, at_s) for at_s in [0, *run.trace["warning"].times_s]
        )
        return Trial(
            traffic, (which, nose_m), _margins(run, open_s), frozenset(_situations(run)), broken
        )


def _margins(run: Evidence, open_s: float) -> Margins:
    site, trace = run.site, run.trace
    visits = (v for t, v in run.visits if site.setting_back or v == t.visits(site)[0])
    given_s = (v.arrival_s - (run.warning_for(v.arrival_s) or (inf,))[0] for v in visits)
    steps = pairwise(trace["lit"].changes())
    return Margins(
        warning_s=min((max(each_s, 0) for each_s in given_s), default=inf) - site.min_warning_s,
        display_s=-max((excess_s for excess_s, _ in run.overstated.values()), default=-inf),
        could_warning_s=open_s - site.min_warning_s,
        could_display_s=min(
            (
                _threat(run, end_s)[0] - (lit - 1) * site.step_s
                for (_, lit), (end_s, _) in steps
                if lit > 1
            ),
            default=inf,
        ),
    )


def _threat(run: Evidence, time_s: float) -> tuple[float, int, float]:
    """The least time in which a train could reach the road; which train; and its nose's place."""
    site, found = run.site, [(inf, 0, 0.0)]
    for which, train in enumerate(run.trains):
        nose_m, mps = train.motion.position_at(time_s), train.motion.speed_at(time_s)
        past_m = nose_m - site.road_width_m - train.length_m
        own, beyond = site.on(train.side), site.on(opposite(train.side))
        may_return = site.setting_back_mps or len(site.sides(train.track)) > 1
        if train.start_s <= time_s and nose_m < 0:
            found.append((earliest_s(own, -nose_m, max(mps, 0)), which, nose_m))
        elif past_m > 0 and site.setting_back and may_return:
            returning = replace(own, line_speed_mps=site.setting_back_mps or beyond.line_speed_mps)
            found.append((earliest_s(returning, past_m, max(-mps, 0)), which, nose_m))
    return min(found)


def _situations(run: Evidence) -> Iterator[str]:
    """Each thing that a train does, with where it and each other train then are."""
    for train in run.trains:
        moves = [(train.start_s, "enters")]
        for before, piece in pairwise(train.motion.pieces):
            if piece.heading != before.heading:
                moves.append((piece.start_s, ("stops", "goes on", "goes back")[int(piece.heading)]))
        for time_s, move in moves:
            road = "closed" if run.trace["warning"].at(time_s) else "open"
            own = f"{move} {_place(run.site, train, time_s)}, the road {road}"
            yield own
            for other in run.trains:
                if other is not train and (where := _place(run.site, other, time_s)) != "outside":
                    way = "like" if other.side == train.side else "opposing"
                    track = "this" if other.track == train.track else "another"
                    yield f"{own}; {way} train on {track} track {where}"
                    if other.start_s > train.start_s:  # The logic may remember how they met.
                        met = _place(run.site, train, other.start_s)
                        yield f"{own}; {way} train on {track} track came when it was {met}"
    for name, wave in run.trace.waves.items():
        if name.endswith("_fault"):
            yield from (f"fault {code:g}" for code in wave.values)


def _place(site: Site, train: Train, time_s: float) -> str:
    nose_m = train.motion.position_at(time_s)
    first_m, last_m = nose_m - train.axles_m[0], nose_m - train.axles_m[-1]
    before_m, past_m = -first_m, last_m - site.road_width_m
    side = train.side if before_m > past_m else opposite(train.side)
    if max(before_m, past_m) > site.on(side).outermost_m + 1e-6:
        return "outside"
    if max(before_m, past_m) > ROAD_HEAD_M:
        release_m = heads(site, train.track, side).get(release_head(site, train.track, side), 0)
        near = max(before_m, past_m) < release_m
        return f"{'near' if near else 'far'} {'before' if before_m > 0 else 'past'} the road"
    within = last_m > -ROAD_HEAD_M and first_m < site.road_width_m + ROAD_HEAD_M
    return "between the road heads" if within else "across a road head"

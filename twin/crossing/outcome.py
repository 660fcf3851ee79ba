"""What each train got from the crossing, as read from a trace."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, inf
from statistics import fmean, quantiles

from twin.crossing.circuits import fault_outputs
from twin.crossing.controller import SLOWEST_MPS
from twin.crossing.envelope import too_fast_to_count
from twin.crossing.evidence import Evidence
from twin.crossing.guarded.supervision import Cause
from twin.crossing.site import SIDES, Site, Train
from twin.rules import Alarm
from twin.trace import Trace

HOUR_S = 3600


@dataclass(frozen=True)
class VisitOutcome:
    arrival_s: float
    warning_s: float | None


@dataclass(frozen=True, kw_only=True)
class Spread:
    """Of the warnings given. One in ten is under `p10_s`, and one in ten over `p90_s`."""

    least_s: float
    p10_s: float
    median_s: float
    p90_s: float
    most_s: float
    mean_s: float

    @classmethod
    def of(cls, times_s: Sequence[float]) -> "Spread":
        tenths_s = quantiles([*times_s] * (1 + (len(times_s) == 1)), n=10, method="inclusive")
        return cls(
            least_s=min(times_s),
            p10_s=tenths_s[0],
            median_s=tenths_s[4],
            p90_s=tenths_s[8],
            most_s=max(times_s),
            mean_s=fmean(times_s),
        )

    def __str__(self) -> str:
        return (
            f"Warnings are from {self.least_s:.1f} to {self.most_s:.1f} s; the median is "
            f"{self.median_s:.1f} s, and eight in ten are from "
            f"{self.p10_s:.1f} to {self.p90_s:.1f} s"
        )


@dataclass(frozen=True, kw_only=True)
class RoadOutcome:
    """A closure is a time with the lamps on. One that never ends counts to the end of the run.

    Hours count from time 0, which is midnight in a timetable.
    """

    closed_s: float
    closures: int
    longest_closed_s: float
    shortest_open_s: float | None
    closed_by_hour_s: list[float]
    warnings: Spread | None

    @property
    def is_a_day(self) -> bool:
        """Whether there is enough traffic for the hours and the spread to be worth showing."""
        return len(self.hours) > 1 and self.closures > 2

    @property
    def hours(self) -> dict[str, float]:
        """By clock time, from the first in which the road is closed to the last."""
        used = [hour for hour, closed_s in enumerate(self.closed_by_hour_s) if closed_s]
        hours = range(used[0], used[-1] + 1) if used else ()
        return {f"{hour:02}:00": self.closed_by_hour_s[hour] for hour in hours}


@dataclass(frozen=True, kw_only=True)
class TrainOutcome:
    """docs/results.md defines each figure. One that does not exist for this train is None."""

    name: str
    axles: int
    measured_kmh: float | None
    warning_start_s: float | None
    arrival_s: float | None
    warning_s: float | None
    overstated_s: float | None
    display: list[tuple[float, int]]
    visits: list[VisitOutcome]
    least_warning_s: float | None
    inside_envelope: bool


def outcomes(run: Evidence) -> list[TrainOutcome]:
    arrivals_s = {train.name: visit.arrival_s for train, visit in reversed(run.visits)}
    shown = _shown(run, arrivals_s)
    follower_s = _followers(run)
    found = []
    for train in run.trains:
        arrival_s = arrivals_s.get(train.name)
        # The counters are this train's until it has left, or the next one comes in behind it.
        until_s = min(follower_s.get(train.name, inf), train.stays(run.site)[-1][1])
        warning = run.warning_for(train.start_s if arrival_s is None else arrival_s)
        start_s = (
            warning[0] if warning and (arrival_s is not None or warning[0] < until_s) else None
        )
        overstated = run.overstated.get(train.name)
        visits = [_visit(run, visit.arrival_s) for visit in train.visits(run.site)]
        found.append(
            TrainOutcome(
                name=train.name,
                axles=_axles(run, train, until_s),
                measured_kmh=_measured_kmh(run, train),
                warning_start_s=start_s,
                arrival_s=arrival_s,
                warning_s=None if arrival_s is None or start_s is None else arrival_s - start_s,
                overstated_s=max(0.0, overstated[0]) if overstated else None,
                display=shown[train.name],
                visits=visits,
                least_warning_s=min((visit.warning_s or 0.0 for visit in visits), default=None),
                inside_envelope=train.name not in run.outside,
            )
        )
    return found


def road(run: Evidence) -> RoadOutcome:
    """A train that no warning follows at all counts as having had none."""
    trace = run.trace
    closures = [(start_s, min(end_s, trace.end_s)) for start_s, end_s in trace["warning"].spans()]
    lengths_s = [end_s - start_s for start_s, end_s in closures]
    by_hour_s = [0.0] * max(ceil(trace.end_s / HOUR_S), 1)
    for start_s, end_s in closures:
        for hour in range(int(start_s // HOUR_S), ceil(end_s / HOUR_S)):
            by_hour_s[hour] += min(end_s, (hour + 1) * HOUR_S) - max(start_s, hour * HOUR_S)
    given_s = [_visit(run, visit.arrival_s).warning_s or 0.0 for _, visit in run.visits]
    return RoadOutcome(
        closed_s=float(sum(lengths_s)),
        closures=len(closures),
        longest_closed_s=max(lengths_s, default=0.0),
        shortest_open_s=min((b[0] - a[1] for a, b in pairwise(closures)), default=None),
        closed_by_hour_s=by_hour_s,
        warnings=Spread.of(given_s) if given_s else None,
    )


def notes(run: Evidence) -> Iterator[str]:
    for first, second, time_s in run.collisions:
        yield (
            f"{first.name} and {second.name} collide at about {time_s:.0f} s; "
            "the run lets them pass through each other"
        )
    for train in run.trains:
        if not train.visits(run.site):
            yield f"{train.name} never reaches the road, so its warning is not judged"
        if train.name in run.outside:
            yield f"{train.name} is outside the envelope: {run.outside[train.name]}"
        if trouble := too_fast_to_count(run.site, train):
            yield f"{train.name} is too fast for the amplifier: {trouble}"
    for train, visit in run.visits if run.site.max_warning_s < inf else ():
        warning = run.warning_for(visit.arrival_s)
        after_s = min(warning[1], run.trace.end_s) - visit.arrival_s if warning else 0
        if after_s > run.site.max_warning_s:
            yield (
                f"the road stays closed for {after_s:.0f} s after {train.name} has reached it; "
                "max-warning counts only the time before"
            )


def alarms(site: Site, trace: Trace) -> list[Alarm]:
    found = [
        Alarm(name, _cause(name, int(code)), time_s, None if until_s == inf else until_s)
        for name, wave in trace.waves.items()
        if name in fault_outputs(site)
        for (time_s, code), (until_s, _) in pairwise([*wave.changes(), (inf, 0)])
        if code
    ]
    return sorted(found, key=lambda alarm: alarm.time_s)


def _visit(run: Evidence, arrival_s: float) -> VisitOutcome:
    warning = run.warning_for(arrival_s)
    return VisitOutcome(arrival_s, arrival_s - warning[0] if warning else None)


def _cause(output: str, code: int) -> str:
    shared = {"channel_fault": "channel", "read_back_fault": "read-back"}
    return shared.get(output) or Cause(code).label


def _followers(run: Evidence) -> dict[str, float]:
    """For each train, when the next one reaches the same trap."""
    queue = sorted(run.trains, key=lambda train: (train.track, train.side, train.start_s))
    return {
        first.name: second.start_s
        for first, second in pairwise(queue)
        if (first.track, first.side) == (second.track, second.side)
    }


def _is_counted(run: Evidence, train: Train) -> bool:
    """Whether it comes in over a trap."""
    return train.side in run.site.sides(train.track) and train.joins_s == -inf


def _axles(run: Evidence, train: Train, until_s: float) -> int:
    tally = run.trace.waves.get(f"{train.track}_{train.side}_axles")  # A brief run has none.
    if tally is None or not _is_counted(run, train):
        return 0
    start_s, end_s = train.start_s - 1e-6, until_s - 1e-6  # just ahead of each first axle
    before = tally.before(start_s)
    return int(max([before, *(count for _, count in tally.changes(start_s, end_s))]) - before)


def _measured_kmh(run: Evidence, train: Train) -> float | None:
    if not _is_counted(run, train):
        return None
    spacing_m = run.site.head_spacing_m
    transit = run.trace[f"{train.track}_{train.side}_transit"]
    window = transit.changes(train.start_s, train.start_s + spacing_m / SLOWEST_MPS + 0.01)
    return next((3.6 * spacing_m / transit_s for _, transit_s in window if transit_s), None)


def _shown(run: Evidence, arrivals_s: dict[str, float]) -> dict[str, list[tuple[float, int]]]:
    """Each change of the display goes to the train that will arrive first from a lit side."""
    shown: dict[str, list[tuple[float, int]]] = defaultdict(list)
    owner: Train | None = None
    for time_s, lit in run.trace["lit"].changes():
        sides = [side for side in SIDES if run.trace[f"arrow_{side}"].at(time_s)]
        if coming := [train for side in sides for train in run.approaching(side, time_s)]:
            owner = min(coming, key=lambda train: arrivals_s.get(train.name, inf))
        elif owner is None:  # The warning came after its train had gone.
            gone = [train for train in run.trains if train.side in sides and train.start_s < time_s]
            owner = max(gone, key=lambda train: train.start_s, default=None)
        if owner:
            shown[owner.name].append((time_s, int(lit)))
        if not lit:
            owner = None
    return shown

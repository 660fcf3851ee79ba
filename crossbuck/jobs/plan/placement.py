"""Where to put a guarded site's further traps, for the least mean steady warning.

A trap puts the warning off only for trains that reach it before the warning is called, and the
nearer the road it is, the more it does for those. So the next trap belongs just short of a place
where the twin, with the traps so far, calls the warning for one of the speeds.
"""

from dataclasses import dataclass
from math import ceil, floor
from statistics import fmean

from crossbuck.base import progress
from crossbuck.base.errors import InputError
from crossbuck.devices.crossing.tables import MIN_TRAP_M, SiteTable
from crossbuck.jobs.plan.results import Placement, mean
from crossbuck.jobs.plan.runs import lead_s, passage
from crossbuck.jobs.plan.study import Stock, Study, Table, refusal
from twin.crossing.guarded.reach import LOGIC_ALLOWANCE_S, RELAY_ALLOWANCE_S

MOST_TRAPS = 4
_KEPT = 3  # layouts that go on to be given another trap
_SPARE_M = 2  # so that a tick of error in the gateware does not call the warning first


@dataclass(frozen=True)
class _Layout:
    extra_m: list[int]
    warnings_s: dict[tuple[Stock, float], float]

    @property
    def mean_s(self) -> float:
        return fmean(self.warnings_s.values())


def place(study: Study, traps: int) -> Placement | None:
    """None if the approach is too short to be guarded, which no further trap can mend."""
    if not 1 <= traps <= MOST_TRAPS:
        raise InputError(f"--traps takes 1 to {MOST_TRAPS} traps a side, not {traps}")
    table = SiteTable.model_validate(study.equipment.get("site", {}))
    if refusal(table, policy="guarded", extra_traps_m=[]):
        return None
    if table.approach_m < traps * MIN_TRAP_M:
        raise InputError(f"--traps {traps} needs an approach of {traps * MIN_TRAP_M} m")

    layouts = [_tried(study, [])]
    for to_place in range(traps - 1, 0, -1):
        progress.say(f"Placing traps: {traps - to_place + 1} of {traps}")
        grown = [
            _tried(study, [*layout.extra_m, trap_m])
            for layout in layouts
            for trap_m in _next_places_m(study, layout, to_place)
        ]
        layouts = sorted(grown, key=lambda layout: layout.mean_s)[:_KEPT]
    best = layouts[0]
    runs = [passage(_scenario(study, best.extra_m, *train)) for train in best.warnings_s]
    return Placement(
        extra_traps_m=best.extra_m,
        mean_steady_s=mean([run.warning_s for run in runs]),
        mean_closed_s=mean([run.closed_s for run in runs]),
    )


def _next_places_m(study: Study, layout: _Layout, to_place: int) -> list[int]:
    furthest_m = floor(min([study.site.approach_m, *layout.extra_m])) - MIN_TRAP_M
    nearest_m = to_place * MIN_TRAP_M
    places_m = set()
    for (stock, kmh), warning_s in layout.warnings_s.items():
        if warning_s > study.site.warning_s:
            called_s = warning_s + RELAY_ALLOWANCE_S + LOGIC_ALLOWANCE_S
            places_m.add(max(ceil(called_s * kmh / 3.6 + stock.axles_m[0] + _SPARE_M), nearest_m))
    # Where no place would gain anything, the trap that was asked for still needs one.
    return sorted(m for m in places_m if m <= furthest_m) or [(furthest_m + nearest_m) // 2]


def _tried(study: Study, extra_m: list[int]) -> _Layout:
    trains = [(stock, kmh) for stock in study.stock for kmh in study.speeds_kmh]
    return _Layout(extra_m, {train: lead_s(_scenario(study, extra_m, *train)) for train in trains})


def _scenario(study: Study, extra_m: list[int], stock: Stock, kmh: float) -> Table:
    return study.scenario(stock, kmh, policy="guarded", extra_traps_m=extra_m)

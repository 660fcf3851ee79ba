"""The result of `plan`. A warning that never comes is None."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Any

from crossbuck.base.guard import Files
from crossbuck.base.verdict import Judged
from crossbuck.jobs.plan.findings import LayoutResult

Figures = tuple[float | None, ...]


def mean(figures: Sequence[float | None]) -> float | None:
    known = [figure for figure in figures if figure is not None]
    return fmean(known) if len(known) == len(figures) else None


@dataclass(frozen=True, kw_only=True)
class Curve:
    """One stock under one policy, or at the `limit`, with a figure for each of the plan's speeds.

    Whatever the file says, guarded has `closed_s` with `setting_back` and the other without.
    """

    policy: str
    stock: str
    steady_s: Figures
    worst_s: Figures
    closed_s: Figures
    closed_no_setting_back_s: Figures | None = None

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"policy": self.policy, "stock": self.stock}
        for key in "steady_s", "worst_s", "closed_s", "closed_no_setting_back_s":
            figures = getattr(self, key)
            data |= {key: figures and list(figures), f"mean_{key}": figures and mean(figures)}
        return data


@dataclass(frozen=True, kw_only=True)
class Sizing:
    """`inputs` is the `[sizing]` table, and `assumed` names the keys that the file left out."""

    inputs: dict[str, float]
    assumed: list[str]
    clearing_time_s: float
    control_length_m: float
    warning_length_m: float
    shortest_guarded_m: int
    approach_m: float
    opening_approach_m: int | None = None


@dataclass(frozen=True, kw_only=True)
class WorstTrain:
    """`scenario` holds the tables that replay it, with the rules that it breaks in `expect`."""

    stock: str
    speed_kmh: float
    warning_s: float | None
    scenario: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Placement:
    """The best further traps found, and the guarded policy's means with them."""

    extra_traps_m: list[int]
    mean_steady_s: float | None
    mean_closed_s: float | None
    band_closed_s: float | None = None  # over 10 % either side of each speed

    @property
    def line(self) -> str:
        """For the `[site]` table."""
        return f"extra_traps_m = {self.extra_traps_m}"


@dataclass(frozen=True, kw_only=True)
class PlanResult(Judged):
    """If the site cannot be guarded, `guarded_refused` says why and there is no such curve.

    `layout` is that of the lineside equipment, if the crossing is on a line that has some.
    """

    name: str
    policy: str
    warning_s: float
    min_warning_s: float
    speeds_kmh: tuple[float, ...]
    curves: tuple[Curve, ...]
    guarded_refused: str | None
    sizing: Sizing
    worst: WorstTrain
    placement: Placement | None
    notes: tuple[str, ...]
    plot: Path | None = None
    worst_file: Path | None = None
    layout: LayoutResult | None = None
    files: Files = field(default=(), repr=False, compare=False)

    @property
    def ok(self) -> bool:
        return self.guarantee_kept and (self.layout is None or self.layout.ok)

    @property
    def guarantee_kept(self) -> bool:
        """Whether the file's policy keeps its guarantee. The paper's policies give none."""
        least_s = self.worst.warning_s
        return self.policy != "guarded" or (least_s is not None and least_s >= self.min_warning_s)

    @property
    def by_stock(self) -> dict[str, list[Curve]]:
        groups: dict[str, list[Curve]] = {}
        for curve in self.curves:
            groups.setdefault(curve.stock, []).append(curve)
        return groups

    def to_json(self) -> dict[str, Any]:
        return {
            "format": 1,
            "ok": self.ok,
            **{key: value for key, value in asdict(self).items() if key != "files"},
            "speeds_kmh": list(self.speeds_kmh),
            "curves": [curve.to_json() for curve in self.curves],
            "notes": list(self.notes),
            "layout": None if self.layout is None else self.layout.to_json()["layout"],
            "plot": self.plot and str(self.plot),
            "worst_file": self.worst_file and str(self.worst_file),
        }

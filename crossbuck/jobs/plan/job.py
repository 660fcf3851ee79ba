"""The job `plan`: what a site gives under each policy. docs/planning.md defines the figures."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from crossbuck.base import outputs
from crossbuck.base.errors import InputError
from crossbuck.base.files import AnyPath
from crossbuck.base.guard import guarded
from crossbuck.devices.crossing.device import Crossing
from crossbuck.devices.line.device import Block
from crossbuck.devices.lineside.device import EquippedLine
from crossbuck.devices.lineside.tables import LinesideTables
from crossbuck.devices.scenario import Scenario, ScenarioSource, load_scenario
from crossbuck.devices.together import part_of
from crossbuck.jobs.plan import drawing, placement, sizing
from crossbuck.jobs.plan.curves import curves
from crossbuck.jobs.plan.findings import LayoutResult
from crossbuck.jobs.plan.layout import check_layout
from crossbuck.jobs.plan.results import PlanResult
from crossbuck.jobs.plan.runs import passage
from crossbuck.jobs.plan.search import WORST, Search, write_scenario
from crossbuck.jobs.plan.study import Study


@guarded
def plan(
    scenario: ScenarioSource | None = None,
    *,
    traps: int | None = None,
    plot: AnyPath | None = None,
    worst: AnyPath | None = None,
) -> PlanResult | LayoutResult:
    """Compare the policies on a scenario's site, or on the paper's, in the twin alone.

    `traps` asks where to put that many traps a side. Files are written only where named: the
    curves to `plot` (PNG, SVG or PDF), and the worst train to `worst` as a scenario.

    Lineside equipment has its layout checked. With no crossing, that is the whole result.
    """
    loaded = load_scenario(scenario)
    crossing, layout = part_of(loaded.device, Crossing), _layout(loaded)
    if crossing is None:
        if layout is None:
            raise InputError(
                f"{loaded.name}: the line has no crossing or lineside equipment to plan; "
                "for the line itself, see crossbuck headway and crossbuck capacity"
            )
        if traps is not None or plot or worst:
            raise InputError(f"{loaded.name}: --traps, --plot and --worst need a crossing")
        return layout
    plot_path = None if plot is None else Path(plot)
    worst_path = None if worst is None else Path(worst)
    _reserve(plot_path, worst_path)

    study = Study.of(loaded.tables, crossing)
    placed = None if traps is None else placement.place(study, traps)
    search = Search(study)
    result = PlanResult(
        name=loaded.name,
        policy=study.site.policy,
        warning_s=study.site.warning_s,
        min_warning_s=study.site.min_warning_s,
        speeds_kmh=study.speeds_kmh,
        curves=tuple(curves(study, search)),
        guarded_refused=study.guarded_refused,
        sizing=sizing.size(study.site, loaded.tables),
        worst=search.worst_of_all(),
        placement=placed,
        notes=(*study.notes, *_alarm_notes(study), *_line_notes(loaded, study)),
        layout=layout,
    )
    if plot_path:
        drawing.write_plot(result, plot_path)
    if worst_path:
        write_scenario(result.worst, worst_path)
    return replace(result, plot=plot_path, worst_file=worst_path)


def _layout(scenario: Scenario) -> LayoutResult | None:
    line = part_of(scenario.device, EquippedLine)
    if line is None or not line.units:
        return None
    tables = LinesideTables.model_validate(scenario.tables["lineside"])
    return check_layout(scenario.name, line, tables)


def _alarm_notes(study: Study) -> Iterator[str]:
    """A fault holds the road, so the curves would be wrong without saying why."""
    if study.site.policy != "guarded":
        return
    for stock in study.stock:
        for kmh in study.speeds_kmh:
            if alarms := passage(study.scenario(stock, kmh)).alarms:
                yield f"At a steady {kmh:g} km/h, the {stock.name} raises a fault: {alarms[0]}"


def _line_notes(scenario: Scenario, study: Study) -> Iterator[str]:
    if block := part_of(scenario.device, Block):
        yield "The crossing is planned by itself: its trains heed no signal or restriction"
        if (line_kmh := 3.6 * block.line.line_speed_mps) > study.line_kmh + 1e-6:
            yield f"The line allows {line_kmh:g} km/h, but the site is for {study.line_kmh:g}"


def _reserve(plot: Path | None, worst: Path | None) -> None:
    if plot and plot.suffix.lower() not in drawing.SUFFIXES:
        raise InputError(f"{plot}: a plot's name must end in {', '.join(drawing.SUFFIXES)}")
    for path, use in (plot, drawing.PLOT), (worst, WORST):
        if path:
            outputs.reserve(path, use)

"""The pages of plans and of fault campaigns."""

from collections import Counter

from crossbuck.devices.conditions import conditions
from crossbuck.devices.roles import failable
from crossbuck.devices.rulebook import rulebook
from crossbuck.jobs.faults.results import FaultResult, PartFault
from crossbuck.jobs.plan.line.findings import LayoutResult
from crossbuck.jobs.plan.results import Curve, Figures, PlanResult, mean
from crossbuck.jobs.simulate import simulate
from crossbuck.report.pages import MOST_ROWS
from crossbuck.report.record import record
from crossbuck.report.render import render
from crossbuck.report.section import section

Study = PlanResult | LayoutResult | FaultResult


def page(result: Study) -> str:
    if isinstance(result, PlanResult):
        return _plan_page(result)
    if isinstance(result, LayoutResult):
        return _layout_page(result)
    return _faults_page(result)


def _plan_page(result: PlanResult) -> str:
    [worst] = simulate(result.worst.scenario).scenarios
    return render(
        "plan.html",
        record=record(result.provenance),
        ok=result.ok,
        result=result,
        charts={stock: _charts(curves) for stock, curves in result.by_stock.items()},
        mean=mean,
        worst=section(worst),
        most_rows=MOST_ROWS,
    )


def _layout_page(result: LayoutResult) -> str:
    return render("layout.html", record=record(result.provenance), ok=result.ok, result=result)


def _charts(curves: list[Curve]) -> list[tuple[str, bool, list[tuple[str, Figures]]]]:
    """Each has a title, whether its figures are warnings, and its labelled lines."""
    closed = [(curve.policy, curve.closed_s) for curve in curves] + [
        (f"{curve.policy}, no setting back", curve.closed_no_setting_back_s)
        for curve in curves
        if curve.closed_no_setting_back_s
    ]
    return [
        ("Steady warning", True, [(curve.policy, curve.steady_s) for curve in curves]),
        ("Worst warning", True, [(curve.policy, curve.worst_s) for curve in curves]),
        ("Road closed", False, closed),
    ]


def _faults_page(result: FaultResult) -> str:
    devices = [failable(each.device) for each in result.traffic]
    return render(
        "faults.html",
        record=record(result.provenance, "native"),
        traffic=[(each.name, conditions(each)) for each in result.traffic],
        rules=[rule for each in devices[:1] for rule in rulebook(each, None) if not rule.idle],
        protections=devices[0].safety.protections if devices else {},
        relays=sorted(result.relays, key=_mildness),
        ok=result.ok,
        result=result,
        dangerous=sorted(result.dangerous, key=lambda fault: fault.flagged),
        registers=Counter(fault.register_source for fault in result.dangerous).most_common(),
        most_rows=MOST_ROWS,
    )


def _mildness(fault: PartFault) -> tuple[bool, bool]:
    return fault.effect != "dangerous-unflagged", fault.effect != "dangerous-flagged"

"""Runs one train through the twin."""

from dataclasses import dataclass
from math import inf

from crossbuck.devices.crossing.device import Crossing
from crossbuck.devices.reference import run_twin
from crossbuck.devices.scenario import load_scenario
from crossbuck.jobs.plan.study import Table
from twin.simulation import Simulation

_STRIDE_S = 2.0


@dataclass(frozen=True)
class Passage:
    warning_s: float | None
    closed_s: float | None  # None if the road never opens again
    broken: list[str]
    alarms: list[str]


def passage(scenario: Table) -> Passage:
    """The whole run, as `simulate` makes and judges it."""
    device = load_scenario(scenario).device
    trace = run_twin(device.brief).trace
    findings = device.judge(trace)
    closed_s = sum(end_s - start_s for start_s, end_s in trace["warning"].spans())
    return Passage(
        warning_s=findings.trains[0].warning_s,
        closed_s=closed_s if closed_s < inf else None,
        broken=sorted({violation.rule for violation in findings.violations}),
        alarms=[alarm.cause for alarm in findings.alarms],
    )


def lead_s(scenario: Table) -> float:
    """The warning alone, for searches: the run ends as it starts. If none comes, -inf."""
    crossing = load_scenario(scenario).device.brief
    assert isinstance(crossing, Crossing)
    arrival_s = crossing.trains[0].visits(crossing.site)[0].arrival_s
    sim = Simulation()
    crossing.build_world(sim)
    crossing.build_logic(sim)
    while not sim["warning"] and sim.now_s < arrival_s:
        sim.run_until(sim.now_s + _STRIDE_S)
    if sim["warning"]:
        *_, (start_s, _) = sim.trace["warning"].spans()  # It may have been on from the start.
        return arrival_s - start_s
    late_s = passage(scenario).warning_s
    return -inf if late_s is None else late_s

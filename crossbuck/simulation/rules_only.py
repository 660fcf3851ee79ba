"""Judges a user's logic by the safety rules alone. docs/own-logic.md says which must hold."""

from dataclasses import replace

from crossbuck.devices.device import Device
from crossbuck.devices.reference import run_twin
from crossbuck.devices.roles import Failable
from crossbuck.devices.scenario import Scenario
from crossbuck.simulation.cosim import Model, naming_a_stop
from crossbuck.simulation.results import ScenarioResult, assess
from hdl.timebase import ticks
from twin.crossing.reopening import GRACE_S
from twin.trace import Trace


def check_rules(scenario: Scenario, model: Model) -> ScenarioResult:
    """The run is longer than the twin's, since other logic may take its time to open the road."""
    twin = run_twin(scenario.device)
    with naming_a_stop(scenario.name):
        own = model.run(scenario.device, twin.ticks + ticks(GRACE_S))
    result = assess(held_to(scenario, scenario.device, twin.trace), own)
    return replace(result, twin=twin.trace, gateware=own.trace, rules_only=True)


def held_to(scenario: Scenario, reference: Device, twin: Trace) -> Scenario:
    """A rule that is expected to break may hold. A waived one must hold if the twin keeps it."""
    device, findings = scenario.device, reference.judge(twin)
    rules = device.rules
    if isinstance(device, Failable):
        vital = device.safety.rules
        # Other logic may well keep the road closed after a failure. And a twin that warns too late
        # keeps the display honest only by leaving it dark.
        if not device.in_good_order or any(each.rule in vital for each in findings.violations):
            rules = vital
    trains = [None, *(train.name for train in findings.trains)]
    kept = {(rule, train) for rule in rules if rule not in scenario.expect for train in trains}
    kept -= {(each.rule, each.train) for each in findings.violations}
    return replace(
        scenario,
        expect=frozenset(),
        waived=scenario.waived | scenario.expect,
        promised=scenario.promised | kept,
    )

"""Runs the file's own trains under each policy."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from crossbuck.base import progress
from crossbuck.devices.crossing.site_tables import under_policy
from crossbuck.devices.device import Device
from crossbuck.devices.line.crossing import LineWithCrossing
from crossbuck.devices.reference import run_twin
from crossbuck.devices.scenario import Scenario, load_scenario
from crossbuck.jobs.plan.results import PolicyOnTraffic
from crossbuck.jobs.plan.study import Study


def weigh(scenario: Scenario, study: Study) -> Iterator[PolicyOnTraffic]:
    """The crossing is in good order. On a line the trains obey the signals, under each anew."""
    filed = scenario.crossing
    requests = [press for press in filed.presses if press.is_request]
    for policy in study.policies if filed.trains else ():
        progress.say(f"Planning: the file's trains, {policy}")
        crossing = load_scenario(under_policy(study.equipment, policy)).crossing
        device: Device = replace(crossing, trains=filed.trains, presses=requests)
        if isinstance(line := scenario.device, LineWithCrossing):
            device = replace(line, devices=(crossing, *line.devices[1:]), bench=crossing.bench)
            device = device.driven()
        findings = device.judge(run_twin(device.brief).trace)
        assert findings.road is not None
        yield PolicyOnTraffic(
            policy=policy,
            trains=len(findings.trains),
            road=findings.road,
            broken=dict(Counter(violation.rule for violation in findings.violations)),
        )

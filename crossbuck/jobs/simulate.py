"""The job `simulate`: the twin alone."""

from crossbuck.base.files import AnyPath
from crossbuck.devices.reference import run_twin
from crossbuck.devices.scenario import ScenarioSource, gather
from crossbuck.simulation.results import Result, assess
from crossbuck.simulation.waves import with_waves


def simulate(
    *scenarios: ScenarioSource, suite: str | None = None, waves: AnyPath | None = None
) -> Result:
    """Run scenarios in the twin alone, and apply the safety rules."""
    results = [assess(each, run_twin(each.device)) for each in gather(scenarios, suite)]
    return Result(with_waves(results, waves))

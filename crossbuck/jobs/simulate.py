"""The job `simulate`: the twin alone."""

from crossbuck.base.files import AnyPath
from crossbuck.base.guard import guarded
from crossbuck.devices.acceptance import SUITE
from crossbuck.devices.reference import run_twin
from crossbuck.devices.scenario import ScenarioSource
from crossbuck.jobs.verify.selection import Selection, read
from crossbuck.simulation.results import Result, assess
from crossbuck.simulation.waves import reserve_waves, with_waves


@guarded
def simulate(
    *scenarios: ScenarioSource, suite: str | None = None, waves: AnyPath | None = None
) -> Result:
    """Run scenarios in the twin alone, and apply the safety rules."""
    own, bundled = read(scenarios, suite)
    chosen = Selection()
    if suite == SUITE:
        for site in own:
            chosen.accept(site, strict=True)
    else:
        chosen.add([*own, *bundled])
    reserve_waves(chosen.scenarios, waves)
    results = [assess(each, run_twin(each.device)) for each in chosen.scenarios]
    return Result(with_waves(results, waves), acceptance=chosen.acceptance(results))

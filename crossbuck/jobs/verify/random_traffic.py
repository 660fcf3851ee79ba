"""Random campaigns: drawn traffic on one site, its coverage, and a small file for a failure."""

import random
from collections import Counter
from dataclasses import replace
from pathlib import Path

import tomli_w

from crossbuck.base import files, progress
from crossbuck.base.errors import InputError
from crossbuck.base.parallel import spread
from crossbuck.devices.roles import randomised
from crossbuck.devices.scenario import FORMAT, Scenario, load_scenario
from crossbuck.jobs.verify.shrink import Tables, shrink
from crossbuck.simulation.cosim import Model
from crossbuck.simulation.results import Campaign, ScenarioResult, check
from twin.trace import Trace

_TRAINS_A_CASE = [1, 1, 1, 2, 2, 3]
_MOST_DRAWS = 1000
_FAILURES_KEPT = 10


def run_campaign(
    site: Scenario,
    model: Model,
    *,
    trains: int,
    seed: int,
    folder: Path,
    jobs: int | None,
    scheduler: str | None,
) -> tuple[list[ScenarioResult], Campaign]:
    """The first failure is shrunk, and written to `folder`. Only the first few keep traces."""
    rng = random.Random(seed)
    sizes: list[int] = []
    while (left := trains - sum(sizes)) > 0:
        sizes.append(min(rng.choice(_TRAINS_A_CASE), left))
    calls = [(site, model, f"random-{seed}-{n + 1}", size) for n, size in enumerate(sizes)]
    results, coverage, failures = [], Counter[str](), 0
    for result, hits in spread(_run_case, calls, doing="Verifying", jobs=jobs, scheduler=scheduler):
        failures += not result.ok
        results.append(result if failures <= _FAILURES_KEPT else _without_traces(result))
        coverage.update(hits)
    failure = next((result for result in results if not result.ok), None)
    shrunk = _write_shrunk(failure, site, model, folder) if failure else None
    return results, Campaign(seed=seed, trains=trains, coverage=dict(coverage), shrunk=shrunk)


def _run_case(
    site: Scenario, model: Model, name: str, trains: int
) -> tuple[ScenarioResult, dict[str, int]]:
    rng = random.Random(name)
    for _ in range(_MOST_DRAWS):
        if scenario := _case(randomised(site.device).draw(site.tables, rng, trains), name):
            break
    else:
        raise InputError(f"{site.name}: no traffic could be drawn that fits this site")
    result = check(scenario, model)
    hits = randomised(scenario.device).coverage(result.gateware or result.twin)
    return _without_traces(result) if result.ok else result, dict(hits)


def _without_traces(result: ScenarioResult) -> ScenarioResult:
    return replace(result, twin=Trace(), gateware=Trace())


def _case(tables: Tables, name: str) -> Scenario | None:
    """Drawn trains may break any rule that the device does not promise to keep."""
    try:
        scenario = load_scenario(tables, name=name)
    except InputError:
        return None
    device = randomised(scenario.device)
    waived = frozenset(device.rules) - frozenset(device.promises)
    return replace(scenario, waived=waived) if device.possible else None


def _symptoms(result: ScenarioResult) -> set[str]:
    if result.disagreement:
        return {result.disagreement.signal}
    return {violation.rule for violation in result.violations} - result.scenario.waived


def _write_shrunk(failure: ScenarioResult, site: Scenario, model: Model, folder: Path) -> Path:
    progress.say(f"Shrinking {failure.name}")
    smallest = failure

    def fails(tables: Tables) -> bool:
        nonlocal smallest
        scenario = _case(tables, failure.name)
        if scenario is None or scenario.device.design != site.device.design:
            return False
        result = check(scenario, model)
        if same := bool(_symptoms(result) & _symptoms(failure)):
            smallest = result
        return same

    drawn = dict(failure.scenario.tables)
    tables = shrink(
        drawn,
        fails,
        keep={k: v for k, v in site.tables.items() if k in drawn and isinstance(v, dict)},
    )
    # What the twin breaks, so that the file passes once the gateware is mended.
    broken = {each.rule for each in smallest.scenario.device.judge(smallest.twin).violations}
    expect = sorted(broken & smallest.scenario.waived)
    text = tomli_w.dumps({**tables, "format": FORMAT, "expect": expect})
    path = folder / f"{failure.name}.toml"
    files.write(path, f"# Shrunk from a random campaign. {smallest.problems[0]}\n{text}")
    return path

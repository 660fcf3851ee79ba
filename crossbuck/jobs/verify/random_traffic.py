"""Random campaigns: drawn traffic on one site, its coverage, and a small file for a failure."""

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from crossbuck.base import outputs, progress
from crossbuck.base.errors import InputError
from crossbuck.base.parallel import spread
from crossbuck.devices.bench import SOME_IDLE_CYCLES
from crossbuck.devices.roles import randomised
from crossbuck.devices.scenario import Scenario, load_scenario, to_toml
from crossbuck.jobs.verify.shrink import Tables, shrink
from crossbuck.simulation.cosim import Model
from crossbuck.simulation.results import Campaign, ScenarioResult

_TRAINS_A_CASE = [1, 1, 1, 2, 2, 3]
_MOST_DRAWS = 1000
_FAILURES_KEPT = 10


@dataclass(frozen=True)
class Campaigner:
    """`check` runs a scenario on the model of the site's logic."""

    site: Scenario
    model: Model
    check: Callable[[Scenario, Model], ScenarioResult]

    def run(
        self, trains: int, seed: int, folder: Path, jobs: int | None, scheduler: str | None
    ) -> tuple[list[ScenarioResult], Campaign]:
        """The first failure is shrunk, and written to `folder`. Only the first few keep traces."""
        rng = random.Random(seed)
        sizes: list[int] = []
        left = trains
        while left:
            sizes.append(min(rng.choice(_TRAINS_A_CASE), left))
            left -= sizes[-1]
        calls = [(seed, number, size) for number, size in enumerate(sizes, start=1)]
        results, coverage, failures = [], Counter[str](), 0
        for result, hits in spread(
            self._run_case, calls, doing="Verifying", jobs=jobs, scheduler=scheduler
        ):
            failures += not result.ok
            results.append(result if failures <= _FAILURES_KEPT else result.without_traces())
            coverage.update(hits)
        failure = next((result for result in results if not result.ok), None)
        shrunk = None if failure is None else self._write_shrunk(failure, folder)
        return results, Campaign(seed=seed, trains=trains, coverage=dict(coverage), shrunk=shrunk)

    def _run_case(
        self, seed: int, number: int, trains: int
    ) -> tuple[ScenarioResult, dict[str, int]]:
        """Every second case is disturbed, and every third has idle clock cycles."""
        name = f"random-{seed}-{number}"
        rng, device = random.Random(name), randomised(self.site.device)
        for _ in range(_MOST_DRAWS):
            tables = device.draw(self.site.tables, rng, trains)
            if number % 2 == 0:
                tables = device.disturb(tables, rng, number // 2 - 1)
            if number % 3 == 0:
                tables["idle_cycles"] = SOME_IDLE_CYCLES
            if scenario := self._case(tables, name):
                break
        else:
            raise InputError(f"{self.site.name}: no traffic could be drawn that fits this site")
        result = replace(self.check(scenario, self.model), drawn=True)
        hits = dict(randomised(scenario.device).coverage(result.gateware or result.twin))
        hits["runs with idle clock cycles"] = trains * bool(scenario.device.bench.idle_cycles)
        return result.without_traces() if result.ok else result, hits

    def _write_shrunk(self, failure: ScenarioResult, folder: Path) -> Path:
        progress.say(f"Shrinking {failure.name}")
        site, smallest = self.site, failure

        def fails(tables: Tables) -> bool:
            nonlocal smallest
            scenario = self._case(tables, failure.name)
            if scenario is None or scenario.device.design != site.device.design:
                return False
            result = self.check(scenario, self.model)
            if same := bool(_symptoms(result) & _symptoms(failure)):
                smallest = result
            return same

        drawn = dict(failure.scenario.tables)
        kept = {k: v for k, v in site.tables.items() if k in drawn and isinstance(v, dict)}
        tables = shrink(drawn, fails, keep=kept)
        # What the twin breaks, so that the file passes once the gateware is mended.
        scenario = smallest.scenario
        broken = scenario.device.judge(smallest.twin).violations
        held = {each.rule for each in broken if not scenario.excuses(each)}
        expect = sorted({each.rule for each in broken} - held)
        path = folder / f"{failure.name}.toml"
        if path.resolve() in site.files:  # The site was itself taken from an earlier failure.
            path = path.with_stem(f"{path.stem}-again")
        text = to_toml({**tables, "expect": expect}, path)
        heading = f"# Shrunk from a random campaign. {smallest.problems[0]}"
        outputs.write(path, f"{heading}\n{text}", "a shrunk failure")
        return path

    def _case(self, tables: Tables, name: str) -> Scenario | None:
        """Drawn trains may break any rule that the device does not promise to keep."""
        try:
            scenario = load_scenario(tables, name=name)
        except InputError:
            return None
        device = randomised(replace(scenario.device, fitted=self.site.device.fitted))
        if not device.possible:
            return None
        waived = frozenset(device.rules) - frozenset(device.promises)
        promised = frozenset(device.promises_to_trains)
        return replace(scenario, device=device, waived=waived, promised=promised)


def _symptoms(result: ScenarioResult) -> set[str]:
    if result.disagreement:
        return {result.disagreement.signal}
    return {each.rule for each in result.violations if not result.scenario.excuses(each)}

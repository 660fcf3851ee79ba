"""Random campaigns: drawn traffic on one site, its coverage, and a small file for a failure."""

import random
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import ceil
from pathlib import Path

from joblib import cpu_count

from crossbuck.base import outputs, progress
from crossbuck.base.errors import InputError
from crossbuck.base.parallel import spread
from crossbuck.devices.bench import SOME_IDLE_CYCLES
from crossbuck.devices.roles import randomised
from crossbuck.devices.scenario import Scenario, load_scenario, to_toml
from crossbuck.jobs.verify.in_lanes import check_in_lanes, lanes_of
from crossbuck.jobs.verify.shrink import Tables, shrink
from crossbuck.simulation.cosim import Model
from crossbuck.simulation.results import Campaign, ScenarioResult, Unlisted

_TRAINS_A_CASE = [1, 1, 1, 2, 2, 3]
_MOST_DRAWS = 1000
_FAILURES_KEPT = 10
# A batch in the lanes lasts at least as long as its longest scenario, so few trains gain nothing.
LEAST_TRAINS_IN_LANES = 100
_MOST_CASES_A_BATCH = 2000
# Later cases that pass are only counted, so that memory does not grow with the campaign.
CASES_LISTED = 6000

_Case = tuple[int, int]  # its number, and its trains


@dataclass(frozen=True)
class Campaigner:
    """`check` runs a scenario on the model of the site's logic. With `lanes`, only a failure."""

    site: Scenario
    model: Model
    check: Callable[[Scenario, Model], ScenarioResult]
    lanes: bool = False

    def run(
        self, trains: int, seed: int, folder: Path, jobs: int | None, scheduler: str | None
    ) -> tuple[list[ScenarioResult], Campaign]:
        """The first failure is shrunk, and written to `folder`. Only the first few keep traces."""
        rng = random.Random(seed)
        cases: list[_Case] = []
        left = trains
        while left:
            cases.append((len(cases) + 1, min(rng.choice(_TRAINS_A_CASE), left)))
            left -= cases[-1][1]
        size = 1
        if self.lanes:
            workers = jobs or cpu_count()
            size = ceil(len(cases) / (workers * ceil(len(cases) / (workers * _MOST_CASES_A_BATCH))))
        calls = [(seed, cases[n : n + size], CASES_LISTED) for n in range(0, len(cases), size)]
        results, coverage, unlisted, failures = [], Counter[str](), Unlisted(), 0
        doing = f"Verifying, in batches of {size:,} scenarios" if size > 1 else "Verifying"
        for listed, hits, others in spread(
            self._run_batch, calls, doing=doing, jobs=jobs, scheduler=scheduler
        ):
            for result in listed:
                failures += not result.ok
                results.append(result if failures <= _FAILURES_KEPT else result.without_traces())
            coverage.update(hits)
            unlisted += others
        failure = next((result for result in results if not result.ok), None)
        return results, Campaign(
            seed=seed,
            trains=trains,
            coverage=dict(coverage),
            shrunk=None if failure is None else self._write_shrunk(failure, folder),
            lanes=self.lanes,
            unlisted=unlisted,
        )

    def _run_batch(
        self, seed: int, cases: Sequence[_Case], last_listed: int
    ) -> tuple[list[ScenarioResult], Counter[str], Unlisted]:
        def closed_loop(scenario: Scenario) -> ScenarioResult:
            return self.check(scenario, self.model)

        scenarios = (self.draw(seed, *case) for case in cases)
        lanes = lanes_of(self.site.device.design) if self.lanes else None
        results = (
            check_in_lanes(scenarios, lanes, closed_loop) if lanes else map(closed_loop, scenarios)
        )
        listed, hits, unlisted, failures = [], Counter[str](), Unlisted(), 0
        for (number, trains), result in zip(cases, results, strict=True):
            device = result.scenario.device
            hits.update(randomised(device).coverage(result.gateware or result.twin))
            hits["runs with idle clock cycles"] += trains * bool(device.bench.idle_cycles)
            failures += not result.ok
            if result.ok or failures > _FAILURES_KEPT:
                result = result.without_traces()
            if result.ok and number > last_listed:
                unlisted += Unlisted.of(result)
            else:
                listed.append(replace(result, drawn=True))
        return listed, hits, unlisted

    def draw(self, seed: int, number: int, trains: int) -> Scenario:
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
                return scenario
        raise InputError(f"{self.site.name}: no traffic could be drawn that fits this site")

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

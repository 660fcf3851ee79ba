"""The job `verify`: the gateware against the twin."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from crossbuck.base.choices import PART_NAMES, EngineName, LevelName, SimulatorName
from crossbuck.base.errors import InputError, ToolError
from crossbuck.base.files import AnyPath
from crossbuck.base.guard import guarded
from crossbuck.base.limits import MAX_RANDOM_TRAINS
from crossbuck.base.parallel import spread
from crossbuck.devices.acceptance import SUITE, is_idle
from crossbuck.devices.chip.device import chip_suite
from crossbuck.devices.chip.parts import CHIPS
from crossbuck.devices.design import Design
from crossbuck.devices.reference import run_twin
from crossbuck.devices.roles import Case, randomised
from crossbuck.devices.scenario import Scenario, ScenarioSources, flattened, load_scenario
from crossbuck.fpga.user.logic import Parameters, Sources, UserLogic, read_logic
from crossbuck.jobs.verify import random_traffic
from crossbuck.jobs.verify.batches import RanAhead, batches
from crossbuck.jobs.verify.in_lanes import lanes_of
from crossbuck.jobs.verify.random_traffic import Campaigner
from crossbuck.jobs.verify.selection import Selection, read
from crossbuck.jobs.verify.unexercised import unexercised
from crossbuck.simulation.cosim import Model
from crossbuck.simulation.engines.setup import BuiltOnArrival, Setup
from crossbuck.simulation.engines.verilator import lacking
from crossbuck.simulation.results import NotRun, Result, ScenarioResult, check
from crossbuck.simulation.rules_only import check_rules, held_to
from crossbuck.simulation.waves import reserve_waves, with_waves
from hdl.timebase import TICK_HZ

RULES_ONLY_TRAINS = 100
_QUICK_CLOCK_HZ = 50_000
_Check = Callable[[Scenario, Model], ScenarioResult]


@guarded
def verify(
    *scenarios: ScenarioSources,
    suite: str | None = None,
    engine: EngineName | None = None,
    simulator: SimulatorName = "verilator",
    level: LevelName = "rtl",
    rtl: Sources = None,
    random: int | None = None,
    seed: int = 1,
    waves: AnyPath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    strict: bool = False,
    top: str | None = None,
    params: Parameters = None,
    ports: AnyPath | None = None,
    block: str | None = None,
    rules_only: bool = False,
) -> Result:
    """Run scenarios on the gateware, compare it with the twin, and apply the safety rules.

    With no scenario and no suite this is the bundled regression. A site on which nothing happens
    gets the suite "acceptance". With `random` it is that many drawn trains on one scenario's site,
    or on the paper's. The engine is cocotb by default, and native for those two.

    `rtl` is your own logic, in one file or several, with its `top` module, its `params` and a map
    of its `ports`. It takes the place of the core, or of one `block`. `strict` holds it to the
    sampled twin, as Crossbuck's own cores always are. `rules_only` holds it to no twin.

    Waveforms go to the folder `waves`; without it, those of disagreements go to the cache folder.
    `scheduler` is the address of a Dask cluster to use in place of this machine's cores.
    """
    sources = flattened(scenarios)
    _check_random(random, len(sources), suite)
    if rules_only and (strict or not rtl):
        raise InputError("--rules-only judges the logic of --rtl, and takes no --strict")
    strict = strict or not rtl
    bundled: list[Scenario] = []
    sites: list[Scenario] = []
    if chip := block in PART_NAMES:
        if scenarios or suite or random or rules_only:
            raise InputError(f"--block {block} takes no site, --suite, --random or --rules-only")
        own = chip_suite(block or "", seed=seed, strict=strict)
    elif random:
        own = [load_scenario(*sources)]
    else:
        if (rules_only or block) and not (scenarios or suite):
            suite = SUITE
        own, bundled = read(sources, suite)
        sites = own if suite == SUITE else unexercised(own, bundled, every=rules_only)
    logic = read_logic(rtl, top, params, ports, block)
    long = bool(random or sites or chip)
    engine = engine or ("native" if long and simulator == "verilator" else "cocotb")
    if sites and engine != "amaranth" and simulator == "verilator" and (lack := lacking()):
        raise ToolError(
            f"{lack[0]}, and the acceptance suite takes hours without one; "
            f"{lack[1]}, or ask for --engine amaranth"
        )
    setup = Setup(engine, simulator, level, foreign=logic is not None).available()

    chosen = Selection()
    if not random:
        chosen.add([each for each in own if suite != SUITE and not is_idle(each)])
    if logic and bundled:
        chosen.add_those_that_fit(bundled, logic, own)
    else:
        chosen.add(bundled)
    for site in sites:
        chosen.accept(site, strict=strict, no_uptime=_too_slow(setup, logic), rules_only=rules_only)
    drawn_on = own if random else sites * rules_only
    if logic:
        chosen.fit(logic)
        drawn_on = list(map(logic.fit, drawn_on))
    if len(drawn_on) > 1:
        raise InputError("--rules-only takes the files of one site")
    reserve_waves(chosen.scenarios, waves)
    models = _models(setup, [*chosen.scenarios, *drawn_on], jobs, scheduler)

    checking: _Check = check_rules if rules_only else partial(check, strict=strict)
    results = _check_all(checking, chosen, models, waves is not None, jobs, scheduler)
    acceptance, campaign = chosen.acceptance(results), None
    for site in drawn_on:
        trains = random or RULES_ONLY_TRAINS
        lanes = _suits_the_lanes(site, trains, setup)
        campaigner = Campaigner(site, models[site.device.under_test], checking, lanes)
        drawn, campaign = campaigner.run(trains, seed, Path(waves or ""), jobs, scheduler)
        results += drawn
    if chip and not strict and (doubt := CHIPS[block or ""].doubt):
        chosen.not_run.append(
            NotRun(doubt, "sound models differ there, and --strict was not given")
        )
    return Result(
        with_waves(results, waves),
        str(setup),
        campaign,
        strict=strict,
        acceptance=acceptance,
        not_run=chosen.not_run,
    )


def _check_random(trains: int | None, files: int, suite: str | None) -> None:
    if trains is not None and (suite or files > 1):
        raise InputError("--random takes the site of one scenario at most, and no --suite")
    if trains is not None and not 1 <= trains <= MAX_RANDOM_TRAINS:
        raise InputError(f"--random takes 1 to {MAX_RANDOM_TRAINS:,} trains, not {trains}")


def _suits_the_lanes(site: Scenario, trains: int, setup: Setup) -> bool:
    """A user's logic stays in the closed loop, since synthesis may read it otherwise."""
    ours = setup.engine == "native" and not setup.foreign
    many = trains >= random_traffic.LEAST_TRAINS_IN_LANES
    return (
        ours and many and randomised(site.device).open_loop and bool(lanes_of(site.device.design))
    )


def _too_slow(setup: Setup, logic: UserLogic | None) -> str:
    """Why the uptime scenarios cannot be run, if they cannot."""
    clock_hz = logic.port_map.clock_hz if logic else None
    if clock_hz and (clock_hz > _QUICK_CLOCK_HZ or clock_hz % TICK_HZ):
        return f"they could take hours at {clock_hz:,} Hz; try a clock_hz of 20,000"
    return f"{setup} would take hours" * (setup.engine == "amaranth" or setup.simulator == "icarus")


def _models(
    setup: Setup, scenarios: Sequence[Scenario], jobs: int | None, scheduler: str | None
) -> dict[Design, Model]:
    setup.prepare()
    designs = list(dict.fromkeys(scenario.device.under_test for scenario in scenarios))
    if scheduler is not None:
        return {design: BuiltOnArrival(setup, design) for design in designs}
    builds = spread(setup.build, [(each,) for each in designs], doing="Building", jobs=jobs)
    return dict(zip(designs, builds, strict=True))


def _check_all(
    checking: _Check,
    chosen: Selection,
    models: Mapping[Design, Model],
    keep: bool,
    jobs: int | None,
    scheduler: str | None,
) -> list[ScenarioResult]:
    entries = list(chosen.entries)
    used = [models[scenario.device.under_test] for scenario, _ in entries]
    groups = batches(used, jobs)
    calls = [(checking, [entries[n] for n in group], used[group[0]], keep) for group in groups]
    done = spread(_check_batch, calls, doing="Verifying", jobs=jobs, scheduler=scheduler)
    found = {
        n: each
        for group, results in zip(groups, done, strict=True)
        for n, each in zip(group, results, strict=True)
    }
    return [found[place] for place in range(len(entries))]


def _check_batch(
    checking: _Check, entries: Sequence[tuple[Scenario, Case | None]], model: Model, keep: bool
) -> list[ScenarioResult]:
    model = RanAhead.of(model, [scenario.device for scenario, _ in entries])
    return [_check(checking, scenario, case, model, keep) for scenario, case in entries]


def _check(
    checking: _Check, scenario: Scenario, case: Case | None, model: Model, keep: bool
) -> ScenarioResult:
    """An acceptance suite's probe that passes gives up its traces, unless told to `keep` them."""
    if case and (standard := scenario.device.standard):
        # Both runs have the user's relays, so their agreement says nothing about those.
        scenario = held_to(scenario, standard, run_twin(standard).trace)
    result = checking(scenario, model)
    if case is None:
        return result
    if not result.ok:
        return replace(result, notes=[f"what it tries: {case.about}", *result.notes])
    return result if keep or case.normal else result.without_traces()

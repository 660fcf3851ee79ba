"""The job `verify`: the gateware against the twin."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from crossbuck.base import tools
from crossbuck.base.choices import EngineName, LevelName, SimulatorName
from crossbuck.base.errors import InputError, ToolError
from crossbuck.base.files import AnyPath
from crossbuck.base.guard import guarded
from crossbuck.base.limits import MAX_DURATION_S, MAX_RANDOM_TRAINS
from crossbuck.base.parallel import spread
from crossbuck.devices.acceptance import SUITE, has_suite, is_idle
from crossbuck.devices.design import Design
from crossbuck.devices.roles import Case, Failable
from crossbuck.devices.scenario import Scenario, ScenarioSource, load_scenario
from crossbuck.fpga.rtl import read_rtl
from crossbuck.jobs.verify.random_traffic import Campaigner
from crossbuck.jobs.verify.selection import Selection, read
from crossbuck.simulation.cosim import Model
from crossbuck.simulation.engines.setup import BuiltOnArrival, Setup
from crossbuck.simulation.results import Result, ScenarioResult, check
from crossbuck.simulation.waves import reserve_waves, with_waves
from twin.simulation import Simulation


@guarded
def verify(
    *scenarios: ScenarioSource,
    suite: str | None = None,
    engine: EngineName | None = None,
    simulator: SimulatorName = "verilator",
    level: LevelName = "rtl",
    rtl: AnyPath | None = None,
    random: int | None = None,
    seed: int = 1,
    waves: AnyPath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    strict: bool = False,
) -> Result:
    """Run scenarios on the gateware, compare it with the twin, and apply the safety rules.

    With no scenario and no suite this is the bundled regression. A site on which nothing happens
    gets the suite "acceptance". With `random` it is that many drawn trains on one scenario's site,
    or on the paper's. The engine is cocotb by default, and native for those two.

    `rtl` is a Verilog file to verify in the place of the core. `strict` holds it to the sampled
    twin, as Crossbuck's own cores always are.

    Waveforms go to the folder `waves`; without it, those of disagreements go to the cache folder.
    `scheduler` is the address of a Dask cluster to use in place of this machine's cores.
    """
    if random is None:
        own, bundled = read(scenarios, suite)
    elif suite or len(scenarios) > 1:
        raise InputError("--random takes the site of one scenario at most, and no --suite")
    elif not 1 <= random <= MAX_RANDOM_TRAINS:
        raise InputError(f"--random takes 1 to {MAX_RANDOM_TRAINS:,} trains, not {random}")
    else:
        own, bundled = [load_scenario(*scenarios)], []
    strict = strict or rtl is None
    sites = [] if random else own if suite == SUITE else _unexercised(own, bundled)
    engine = engine or ("native" if (random or sites) and simulator == "verilator" else "cocotb")
    user_rtl = None if rtl is None else read_rtl(Path(rtl))
    if sites and engine != "amaranth" and simulator == "verilator" and not tools.compiler():
        raise ToolError(
            "no C++ compiler was found, and the acceptance suite takes hours without one; "
            "install g++, or ask for --engine amaranth"
        )
    setup = Setup(engine, simulator, level, user_rtl).available()

    if random:
        [site] = own
        [model] = _models(setup, own, jobs, scheduler).values()
        campaign = Campaigner(site, model, strict)
        results, found = campaign.run(random, seed, Path(waves or ""), jobs, scheduler)
        return Result(with_waves(results, waves), str(setup), found, strict=strict)

    chosen = Selection()
    chosen.add([each for each in own if suite != SUITE and not is_idle(each)])
    if user_rtl and bundled:
        chosen.add_those_that_fit(bundled, user_rtl, own)
    else:
        chosen.add(bundled)
    slow = setup.engine == "amaranth" or setup.simulator == "icarus"
    for site in sites:
        chosen.accept(site, strict=strict, no_uptime=f"{setup} would take hours" * slow)
    reserve_waves(chosen.scenarios, waves)
    models = _models(setup, chosen.scenarios, jobs, scheduler)
    calls = [
        (scenario, case, models[scenario.device.design], strict, waves is not None)
        for scenario, case in chosen.entries
    ]
    results = list(spread(_check, calls, doing="Verifying", jobs=jobs, scheduler=scheduler))
    return Result(
        with_waves(results, waves),
        str(setup),
        strict=strict,
        acceptance=chosen.acceptance(results),
        not_run=chosen.not_run,
    )


def _unexercised(own: Sequence[Scenario], bundled: Sequence[Scenario]) -> list[Scenario]:
    """The files in which nothing happens, and one for each design that no scenario works."""
    sites = [each for each in own if is_idle(each)]
    for each in own:
        design = each.device.design
        alike = [other for other in (*own, *bundled) if other.device.design == design]
        covered = any(site.device.design == design for site in sites)
        if not covered and has_suite(each) and not any(map(_moves_a_vital_output, alike)):
            sites.append(each)
    return sites


def _moves_a_vital_output(scenario: Scenario) -> bool:
    """A reset does not count, nor the second after it: logic that does nothing can follow one."""
    device = scenario.device
    if not isinstance(device, Failable):
        return True
    safety, sim = device.safety, device.start(Simulation(), noise=False)
    device.build_logic(sim)
    watched = [f"{pin}_live" if pin in safety.dynamic else pin for pin in safety.vital]
    # It stops at the first change, so a long day costs no more than its first train.
    while sim.busy_until_s() is not None and sim.now_s < 2 * MAX_DURATION_S:
        sim.run_until(sim.now_s + 60)
        resets_s = list(sim.trace["rst"].spans()) if "rst" in sim.trace else []
        if any(
            time_s > 0 and not any(on_s <= time_s <= off_s + 1 for on_s, off_s in resets_s)
            for name in watched
            for time_s in sim.trace[name].times_s
        ):
            return True
    return False


def _models(
    setup: Setup, scenarios: Sequence[Scenario], jobs: int | None, scheduler: str | None
) -> dict[Design, Model]:
    setup.prepare()
    designs = list(dict.fromkeys(scenario.device.design for scenario in scenarios))
    if scheduler is not None:
        return {design: BuiltOnArrival(setup, design) for design in designs}
    builds = spread(setup.build, [(each,) for each in designs], doing="Building", jobs=jobs)
    return dict(zip(designs, builds, strict=True))


def _check(
    scenario: Scenario, case: Case | None, model: Model, strict: bool, keep: bool
) -> ScenarioResult:
    """An acceptance suite's probe that passes gives up its traces, unless told to `keep` them."""
    result = check(scenario, model, strict)
    if case is None:
        return result
    if not result.ok:
        return replace(result, notes=[f"it tries {case.about}", *result.notes])
    return result if keep or case.normal else result.without_traces()

"""The job `verify`: the gateware against the twin."""

from pathlib import Path

from crossbuck.base.choices import EngineName, LevelName, SimulatorName
from crossbuck.base.errors import InputError
from crossbuck.base.files import AnyPath
from crossbuck.base.limits import MAX_RANDOM_TRAINS
from crossbuck.base.parallel import spread
from crossbuck.devices.scenario import ScenarioSource, gather, load_scenario
from crossbuck.fpga.rtl import read_rtl
from crossbuck.jobs.verify.random_traffic import run_campaign
from crossbuck.simulation.engines.setup import BuiltOnArrival, Setup
from crossbuck.simulation.results import Result, check
from crossbuck.simulation.waves import with_waves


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
) -> Result:
    """Run scenarios on the gateware, compare it with the twin, and apply the safety rules.

    With no scenario and no suite this is the bundled regression. With `random` it is that many
    drawn trains on one scenario's site, or on the paper's. The engine is cocotb by default, and
    native for a random campaign. `rtl` is a Verilog file to verify in the place of the core.

    Waveforms go to the folder `waves`; without it, those of disagreements go to the cache folder.
    `scheduler` is the address of a Dask cluster to use in place of this machine's cores.
    """
    if random is None:
        loaded = gather(scenarios, suite)
    elif suite or len(scenarios) > 1:
        raise InputError("--random takes the site of one scenario at most, and no --suite")
    elif not 1 <= random <= MAX_RANDOM_TRAINS:
        raise InputError(f"--random takes 1 to {MAX_RANDOM_TRAINS:,} trains, not {random}")
    else:
        loaded = [load_scenario(*scenarios)]
    engine = engine or ("native" if random and simulator == "verilator" else "cocotb")
    setup = Setup(
        engine, simulator, level, None if rtl is None else read_rtl(Path(rtl))
    ).available()
    setup.prepare()
    designs = list(dict.fromkeys(scenario.device.design for scenario in loaded))
    if scheduler is None:
        builds = spread(setup.build, [(each,) for each in designs], doing="Building", jobs=jobs)
    else:
        builds = (BuiltOnArrival(setup, design) for design in designs)
    models = dict(zip(designs, builds, strict=True))

    if random:
        site, folder = loaded[0], Path(waves or "")
        results, campaign = run_campaign(
            site,
            models[site.device.design],
            trains=random,
            seed=seed,
            folder=folder,
            jobs=jobs,
            scheduler=scheduler,
        )
        return Result(with_waves(results, waves), str(setup), campaign)
    calls = [(scenario, models[scenario.device.design]) for scenario in loaded]
    results = list(spread(check, calls, doing="Verifying", jobs=jobs, scheduler=scheduler))
    return Result(with_waves(results, waves), str(setup))

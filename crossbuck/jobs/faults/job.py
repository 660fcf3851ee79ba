"""The job `faults`, and the replay of one fault."""

import hashlib
import pickle
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random
from time import perf_counter

from crossbuck.base import progress, tools
from crossbuck.base.cache import cached
from crossbuck.base.errors import InputError, ToolError
from crossbuck.base.files import AnyPath
from crossbuck.base.guard import guarded
from crossbuck.base.parallel import spread
from crossbuck.devices.design import Design
from crossbuck.devices.reference import run_twin
from crossbuck.devices.roles import failable
from crossbuck.devices.scenario import Scenario, ScenarioSource, load_scenario
from crossbuck.fpga.netlist import Netlist
from crossbuck.fpga.synthesis import synthesise
from crossbuck.jobs.faults.batch import Verdict, kernel_for, load_netlist
from crossbuck.jobs.faults.model import Effect, GateFault, gate_faults, parse_fault
from crossbuck.jobs.faults.parts import part_faults
from crossbuck.jobs.faults.results import DangerousFault, FaultResult
from crossbuck.jobs.faults.saboteur import Sabotaged
from crossbuck.jobs.faults.trial import Trial
from crossbuck.simulation.engines.native import NativeModel
from crossbuck.simulation.engines.setup import Setup
from crossbuck.simulation.results import Result, assess
from crossbuck.simulation.waves import with_waves

# A job is this many faults on any processor, so that a campaign can resume on another.
_FAULTS_A_JOB = 511

Worst = dict[GateFault, tuple[Verdict, Trial]]


@guarded
def faults(
    *scenarios: ScenarioSource,
    upsets: int = 4,
    sample: int | None = None,
    cross_check: int = 0,
    seed: int = 1,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> FaultResult:
    """Try every fault of the netlist, and every relay, on scenarios that share one site.

    A site with nothing happening on it gets standard traffic. Each flip-flop is upset at `upsets`
    times. `sample` takes only so many faults, and `cross_check` runs so many again one at a time on
    Verilator. Finished work is cached, so a campaign that was interrupted resumes.
    """
    for option, value, least in (
        ("upsets", upsets, 0),
        ("sample", sample, 1),
        ("cross-check", cross_check, 0),
    ):
        if value is not None and value < least:
            raise InputError(f"--{option} must be {least} or more, not {value}")
    started_s = perf_counter()
    design, trials = prepare(scenarios)
    netlist = load_netlist(design)
    netlist.check_apart(design.channels)
    chosen = list(gate_faults(netlist, [trial.ticks for trial in trials], upsets=upsets, seed=seed))
    if sample is not None and sample < len(chosen):
        chosen = Random(seed).sample(chosen, sample)
    if scheduler is None:
        kernel_for(design)  # here, where its progress can be seen

    calls = []
    for number, trial in enumerate(trials):
        mine = [fault for fault in chosen if fault.scenario in (None, number)]
        calls += [(trial, mine[n : n + _FAULTS_A_JOB]) for n in range(0, len(mine), _FAULTS_A_JOB)]
    worst: Worst = {}
    flagged = set()
    outcomes = spread(run_job, calls, doing="Running faults", jobs=jobs, scheduler=scheduler)
    for verdicts, (trial, batch) in zip(outcomes, calls, strict=True):
        for fault, verdict in zip(batch, verdicts, strict=True):
            if fault not in worst or verdict.effect > worst[fault][0].effect:
                worst[fault] = verdict, trial
            if verdict.flagged:
                flagged.add(fault)

    checked = _cross_check(design, worst, cross_check, seed)
    progress.say("Failing each relay")
    counts = Counter(verdict.effect for verdict, _ in worst.values())
    return FaultResult(
        scenarios=[trial.scenario.name for trial in trials],
        cells=len(netlist.cells),
        flip_flops=len(netlist.flip_flops),
        channels=len(design.channels) or 1,
        classes={effect.label: counts[effect] for effect in Effect},
        flagged=len(flagged),
        dangerous=_dangerous(netlist, worst),
        relays=part_faults(trials),
        checked=checked,
        wall_s=perf_counter() - started_s,
    )


@guarded
def replay_fault(name: str, *scenarios: ScenarioSource, waves: AnyPath | None = None) -> Result:
    """Verify the netlist with one fault in it, in the closed loop. `faults` gives the names."""
    design, trials = prepare(scenarios)
    fault = parse_fault(name, load_netlist(design))
    sabotaged = Sabotaged.compile(design, [fault])
    results = []
    for trial in trials:
        device = trial.scenario.device
        twin = run_twin(device)
        results.append(
            assess(trial.scenario, twin, sabotaged.run(device, twin.ticks, trial.lead_ticks, fault))
        )
    return Result(with_waves(results, waves), f"native, netlist with {name}")


def prepare(sources: Sequence[ScenarioSource]) -> tuple[Design, list[Trial]]:
    loaded = [load_scenario(source) for source in sources] or [load_scenario(name="paper")]
    design = loaded[0].device.design
    for other in loaded:
        if other.device.design != design:
            raise InputError(f"{other.name}: its logic differs from that of {loaded[0].name}")
    setup = Setup("native")
    setup.prepare()
    model = NativeModel.compile(setup.sources(design), design.pins, skip_idle=True)
    return design, [
        Trial.record(each, model) for scenario in loaded for each in _exercised(scenario)
    ]


def run_job(trial: Trial, batch: Sequence[GateFault]) -> list[Verdict]:
    design = trial.scenario.device.design

    def run(folder: Path) -> None:
        kernel = kernel_for(design)
        runs = (batch[n : n + kernel.room] for n in range(0, len(batch), kernel.room))
        verdicts = [verdict for some in runs for verdict in kernel.run(trial, some)]
        (folder / "verdicts").write_bytes(pickle.dumps(verdicts))

    # Not the device itself, whose repr holds addresses. A recorded run shows in the steps.
    given = trial.scenario.tables, trial.safety, trial.steps, trial.ticks, batch
    inputs = [_fingerprint(design), repr(given)]
    verdicts: list[Verdict] = pickle.loads(
        (cached("faults", inputs, run) / "verdicts").read_bytes()
    )
    return verdicts


def _exercised(scenario: Scenario) -> list[Scenario]:
    standard = failable(scenario.device).exercises(scenario.tables)
    return [
        replace(load_scenario(tables), name=f"{scenario.name}-{name}")
        for name, tables in standard.items()
    ] or [scenario]


@cache
def _fingerprint(design: Design) -> str:
    """The netlist, and all the code that a verdict depends on."""
    digest = hashlib.sha256(synthesise(design).name.encode())
    for folder in tools.package_folder("twin"), Path(__file__).parent:
        for path in sorted([*folder.rglob("*.py"), *folder.rglob("*.cpp"), *folder.rglob("*.h")]):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _cross_check(design: Design, worst: Worst, count: int, seed: int) -> int:
    """Takes faults from each class in turn, so that the rare classes are checked too."""
    if not count:
        return 0
    progress.say("Checking a sample on Verilator")
    turns = Counter[Effect]()
    order = {}
    for fault in Random(seed).sample(list(worst), len(worst)):
        order[fault] = turns[worst[fault][0].effect]
        turns[worst[fault][0].effect] += 1
    sample = sorted(order, key=order.__getitem__)[:count]
    sabotaged = Sabotaged.compile(design, sample)
    for trial in {id(worst[fault][1]): worst[fault][1] for fault in sample}.values():
        mine = [fault for fault in sample if worst[fault][1] is trial]
        for fault, alone in zip(mine, sabotaged.verdicts(trial, mine), strict=True):
            if (alone.effect, alone.flagged) != (worst[fault][0].effect, worst[fault][0].flagged):
                raise ToolError(
                    f"{fault.name(load_netlist(design))} is {worst[fault][0].effect.label} in the "
                    f"campaign but {alone.effect.label} on Verilator, in {trial.scenario.name}"
                )
    return len(sample)


def _dangerous(netlist: Netlist, worst: Worst) -> list[DangerousFault]:
    cells = {cell.output: cell for cell in netlist.cells}
    found = [
        DangerousFault(
            name=fault.name(netlist),
            flagged=verdict.flagged,
            scenario=trial.scenario.name,
            time_s=verdict.time_s,
            source=cells[fault.net].source,
            register_source=netlist.feeds.get(fault.net, cells[fault.net]).source,
        )
        for fault, (verdict, trial) in worst.items()
        if verdict.effect >= Effect.DANGEROUS_FLAGGED
    ]
    return sorted(found, key=lambda fault: (fault.flagged, fault.name))

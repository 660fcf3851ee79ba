"""The job `replay`: holds a captured board up to the twin.

The twin runs twice, in the scenario's time. In the reference run the captured inputs drive it. In
the other the captured outputs do too, which shows what the board did to the relays and the road.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from heapq import merge
from math import ceil, gcd, inf, isfinite
from os import PathLike
from pathlib import Path
from time import perf_counter

from crossbuck.base import guard
from crossbuck.base.choices import DRIFT_PPM
from crossbuck.base.errors import InputError
from crossbuck.base.guard import guarded
from crossbuck.base.limits import MAX_DURATION_S
from crossbuck.base.wording import counted
from crossbuck.devices.device import Device, Findings, Tolerance
from crossbuck.devices.reference import TAIL_S, run_twin
from crossbuck.devices.scenario import ScenarioSource, load_scenario
from crossbuck.inputs.captures.model import Capture
from crossbuck.inputs.captures.reading import read_capture
from crossbuck.jobs.replay.alignment import align
from crossbuck.jobs.replay.mapping import Map, find_signals, parse_map
from crossbuck.simulation.compare import FROM_THE_START, Disagreement, compare, margins
from crossbuck.simulation.results import Result, ScenarioResult
from crossbuck.simulation.waves import reserve_waves, with_waves
from hdl.timebase import TICK_HZ
from twin.simulation import Simulation
from twin.trace import Trace, Wave

MAX_DRIFT_PPM = 50_000
# Each train's pulses set the twin right again, so drift builds up only over one timed interval.
DRIFT_SPAN_S = 300.0
# A coarser grid is more likely round numbers than the analyser's sampling.
_COARSEST_NS = 1_000_000


@guarded
def replay(
    scenario: ScenarioSource,
    capture: Capture | str | PathLike[str],
    *,
    map: Map = (),
    drift_ppm: float = DRIFT_PPM,
    start_s: float | None = None,
    waves: str | PathLike[str] | None = None,
) -> Result:
    """Drive the twin with a capture's inputs, and compare the captured outputs with the twin's.

    `map` gives the channel of each signal that no channel is named after; `!` inverts one.
    `start_s` is the scenario's time at the capture's first sample. Without it, the capture is
    lined up with the scenario's trains.
    """
    if not 0 <= drift_ppm <= MAX_DRIFT_PPM:
        raise InputError(f"--drift-ppm takes 0 to {MAX_DRIFT_PPM:,}, not {drift_ppm:g}")
    if start_s is not None and not (isfinite(start_s) and abs(start_s) <= MAX_DURATION_S):
        raise InputError(f"--start-s must be within {MAX_DURATION_S:,} s of 0, not {start_s:g}")
    loaded, pairs = load_scenario(scenario), parse_map(map)
    reserve_waves([loaded], waves)
    recorded = capture if isinstance(capture, Capture) else read_capture(Path(capture))
    guard.read_earlier(tuple((path, None) for path in recorded.files))
    started_s, device, drift = perf_counter(), loaded.device, drift_ppm / 1e6
    pins = device.design.pins

    planned = run_twin(device).trace
    found, known_s = find_signals(recorded, device, list(planned.waves), pairs)
    dynamic = {name for name in pins if f"{name}_live" in device.tolerances}
    outputs = {name for name in found if name in device.tolerances or name in dynamic}
    inputs = found.keys() - outputs
    sample_s = _sample_s(recorded, found.values())
    free = _free_inputs(device, planned, ["rst", *pins, *inputs])
    alignment = align(
        {name: found[name] for name in inputs & free},
        planned,
        window_s=(known_s, recorded.end_s),
        origin_s=recorded.origin_s,
        sample_s=max(sample_s, 1 / TICK_HZ),
        drift=drift,
        given_s=start_s,
    )
    shift_s, same_trains = alignment.shift_s, alignment.same_trains
    if not same_trains:  # What lies beyond the pins also depends on trains that we do not know.
        outputs = {name for name in outputs if name in pins or name.lower() in pairs}
    # A dynamic output beats out of step with the twin's, and is compared behind its pump.
    compared = {f"{name}_live" if name in dynamic else name for name in outputs}
    if not compared:
        raise InputError(
            "the capture has none of the outputs, so there is nothing to compare; "
            f"say which channel is which, as in --map '{_example(device, recorded)}'"
        )

    window_s = known_s + shift_s, recorded.end_s + shift_s
    ticks = ceil(max(window_s[1], planned.end_s) * TICK_HZ - 1e-6)
    run = partial(_run, device, shift_s=shift_s, window_s=window_s, end_s=ticks / TICK_HZ)
    twin = run({name: wave for name, wave in found.items() if name in inputs})
    board = run({name: wave for name, wave in found.items() if name in inputs | outputs})
    drift_s = drift * min(window_s[1] - window_s[0], DRIFT_SPAN_S)
    tolerances = {
        name: _widened(tolerance, sample_s, drift, drift_s, twin[name])
        for name, tolerance in device.tolerances.items()
        if name in compared
    }
    seen = [_within(trace, tolerances, window_s) for trace in (twin, board)]
    disagreement = compare(seen[0], seen[1], tolerances)
    if not disagreement and not any(wave.values for each in seen for wave in each.waves.values()):
        raise InputError(
            f"none of {_listed(tolerances)} changes in the capture or in the twin, so there is "
            "nothing to compare; capture a whole train, and check --map"
        )

    notes = [
        f"compared {sum(len(wave.values) for wave in seen[1].waves.values())} edges "
        f"of {_listed(tolerances)}"
    ]
    if left := [name for name in device.tolerances if name not in compared | found.keys()]:
        notes.append(f"not captured, so not compared, and shown as in the twin: {_listed(left)}")
    if absent := [n for n, port in pins.items() if port.direction == "in" and n not in inputs]:
        notes.append(f"inputs not captured, and taken from the scenario: {_listed(absent)}")
    if abs(own_s := recorded.origin_s - shift_s) > 1e-9:
        notes.append(f"times are the scenario's; add {own_s:+.4f} s for the capture's")
    twin, board = _from_zero(twin), _from_zero(board)
    findings, partial_run = Findings([], []), same_trains and _is_part(planned, free, window_s)
    caveats = [f"{counted(len(left), 'signal')} not captured"] if left else []
    if not same_trains:
        loaded = replace(loaded, expect=frozenset())
        caveats.append("the rules are not judged")
        notes.append(
            "the captured inputs are not those of the scenario's trains, so the safety rules and "
            "signals beyond the pins are not judged"
        )
        if disagreement and absent:
            notes.append(
                "that may be the cause of the disagreement, if a train works an input that was "
                "not captured; capture it too, or describe the trains in the scenario"
            )
    else:
        findings = device.judge(board)
        if partial_run:
            broken = [v for v in findings.violations if window_s[0] <= v.time_s <= window_s[1]]
            findings = replace(findings, violations=broken)
            loaded = replace(loaded, expect=frozenset(), waived=loaded.waived | loaded.expect)
            caveats.append("only a part of the run was captured")
            notes.append(
                f"the capture covers only {max(window_s[0], 0):.1f} to {window_s[1]:.1f} s; "
                "outside that, the figures are the twin's and the rules are not judged"
            )
    result = ScenarioResult(
        scenario=loaded,
        twin=twin,
        gateware=board,
        ticks=ticks,
        wall_s=perf_counter() - started_s,
        disagreement=disagreement and _placed(disagreement, window_s[0]),
        violations=findings.violations,
        trains=findings.trains,
        alarms=findings.alarms,
        road=findings.road,
        margins=margins(seen[0], seen[1], tolerances),
        caveats=[*caveats, *findings.caveats],
        judged="part" if partial_run else "all" if same_trains else "none",
        notes=[*findings.notes, *notes],
    )
    return Result(with_waves([result], waves), "capture")


def _free_inputs(device: Device, planned: Trace, names: Iterable[str]) -> set[str]:
    """Those of `names` that the scenario alone decides: they are the same without the logic."""
    sim = device.start(Simulation(), noise=False)
    sim.run_until(planned.end_s)
    return {name for name in names if name in sim.trace and sim.trace[name] == planned[name]}


def _is_part(planned: Trace, free: Iterable[str], window_s: tuple[float, float]) -> bool:
    missed = any(planned[name].changes(end_s=window_s[0]) for name in free)
    return missed or window_s[1] < planned.end_s - TAIL_S


def _run(
    device: Device,
    forced: Mapping[str, Wave],
    *,
    shift_s: float,
    window_s: tuple[float, float],
    end_s: float,
) -> Trace:
    """The twin, with the `forced` wires following the capture for as long as that lasts."""
    sim = Simulation()
    sim.now_s = min(window_s[0], 0.0)
    device.start(sim, noise=False)
    device.build_logic(sim)
    for name, wave in forced.items():
        sim.at(window_s[0], partial(sim.force, name, wave.initial))
    edges: Iterator[tuple[float, int, str, float]] = merge(
        *(_edges(order, name, wave) for order, (name, wave) in enumerate(forced.items()))
    )
    for time_s, _, name, value in edges:
        sim.run_until(time_s + shift_s)
        sim.force(name, value)
    if end_s - window_s[1] > TAIL_S:
        sim.run_until(window_s[1] + 1 / TICK_HZ)
        for name in forced:
            sim.force(name, None)
    sim.run_until(end_s)
    return sim.trace


def _edges(order: int, name: str, wave: Wave) -> Iterator[tuple[float, int, str, float]]:
    for time_s, value in zip(wave.times_s, wave.values, strict=True):
        yield time_s, order, name, value


def _sample_s(capture: Capture, waves: Iterable[Wave]) -> float:
    """The sample period: what the file says, or the grid that the edges lie on if it is coarser."""
    grid_ns = gcd(*(round(time_s * 1e9) for wave in waves for time_s in wave.times_s))
    return max(capture.sample_s, grid_ns / 1e9 if grid_ns <= _COARSEST_NS else 0)


def _widened(
    tolerance: Tolerance, sample_s: float, drift: float, drift_s: float, twin: Wave
) -> Tolerance:
    """The analyser's sampling is magnified as the gateware's is, and blurs the output too."""
    time_s = tolerance.time_s + tolerance.sampling_s * sample_s * TICK_HZ + sample_s + drift_s
    # A value with a tolerance is a measured time.
    value = tolerance.value and tolerance.value + sample_s + drift * max(twin.values, default=0)
    return replace(tolerance, time_s=time_s, value=value)


def _within(trace: Trace, names: Iterable[str], window_s: tuple[float, float]) -> Trace:
    start_s, end_s = window_s
    return Trace({name: _cut(trace[name], start_s + 1e-9, end_s + 1e-9) for name in names}, end_s)


def _from_zero(trace: Trace) -> Trace:
    return Trace({name: _cut(wave, 0, inf) for name, wave in trace.waves.items()}, trace.end_s)


def _cut(wave: Wave, start_s: float, end_s: float) -> Wave:
    edges = wave.changes(start_s, end_s)
    return Wave(wave.before(start_s), [time_s for time_s, _ in edges], [new for _, new in edges])


def _placed(found: Disagreement, start_s: float) -> Disagreement:
    if found.detail != FROM_THE_START:
        return found
    advice = "; is the channel inverted, or was the board not at rest?"
    return replace(found, time_s=start_s, detail=found.detail + advice)


def _listed(names: Iterable[str]) -> str:
    return ", ".join(names)


def _example(device: Device, capture: Capture) -> str:
    output = next(name for name, port in device.design.pins.items() if port.direction == "out")
    return f"{output}={next(iter(capture.waves), 'D0')}"

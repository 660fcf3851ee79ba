"""Writes a result's traces as VCD, with a GTKWave view beside it."""

import io
import re
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from heapq import merge
from math import ceil
from pathlib import Path

from vcd import VCDWriter
from vcd.gtkw import GTKWColor, GTKWSave

from crossbuck.base import cache, outputs
from crossbuck.base.errors import InputError
from crossbuck.base.files import AnyPath
from crossbuck.devices.device import Device
from crossbuck.devices.scenario import Scenario
from crossbuck.simulation.results import ScenarioResult
from hdl.timebase import TICK_HZ
from twin.trace import Wave


def reserve_waves(scenarios: Sequence[Scenario], folder: AnyPath | None) -> None:
    """Refuse, before any work, a folder in which a waveform would land on another file in use."""
    if folder is not None:
        outputs.check_writable(Path(folder), folder=True)
        for path in _paths(scenarios, Path(folder)):
            for each in path, path.with_suffix(".gtkw"):
                outputs.reserve(each, outputs.WAVES)


def with_waves(results: Sequence[ScenarioResult], folder: AnyPath | None) -> list[ScenarioResult]:
    """Without a `folder`, only failures of the gateware are written, to the cache folder."""
    wanted = [
        bool(result.twin.waves)
        and (folder is not None or result.agrees is False or (result.rules_only and not result.ok))
        for result in results
    ]
    if not any(wanted):
        return list(results)
    if folder is None:
        (cache.root() / "waves").mkdir(parents=True, exist_ok=True)
        folder = tempfile.mkdtemp(prefix="", dir=cache.root() / "waves")
    paths = _paths([result.scenario for result in results], Path(folder))
    written = []
    for result, path, write in zip(results, paths, wanted, strict=True):
        if write:
            write_waves(result, path)
        written.append(replace(result, waves=path) if write else result)
    return written


def _paths(scenarios: Sequence[Scenario], folder: Path) -> Iterator[Path]:
    uses = Counter[str]()
    for scenario in scenarios:
        stem = re.sub(r"[^\w.-]", "_", scenario.name)
        uses[stem.lower()] += 1
        again = f"~{uses[stem.lower()]}" if uses[stem.lower()] > 1 else ""
        yield folder / f"{stem}{again}.vcd"


def write_waves(result: ScenarioResult, path: Path) -> None:
    """Times are rounded up to the tick. The twin's copy of a signal is named `twin_<signal>`."""
    compared = list(result.scenario.device.compared)
    main_scope = "twin" if result.gateware is None else "gateware"
    signals = {
        (main_scope, name): wave for name, wave in (result.gateware or result.twin).waves.items()
    }
    if result.gateware:
        signals |= {("twin", f"twin_{name}"): result.twin[name] for name in compared}

    with outputs.replacing(path, outputs.WAVES) as draft, draft.open("w") as stream:
        writer = VCDWriter(
            stream, timescale=(1_000_000 // TICK_HZ, "us"), date="", version="crossbuck"
        )
        changes = []
        for (scope, name), wave in signals.items():
            if _is_bit(wave):
                variable = writer.register_var(scope, name, "wire", size=1, init=int(wave.initial))
                values: list[float] = [int(value) for value in wave.values]
            else:
                variable = writer.register_var(scope, name, "real", init=wave.initial)
                values = wave.values
            changes.append(
                zip(map(_tick, wave.times_s), [variable] * len(values), values, strict=True)
            )
        for tick, variable, value in merge(*changes, key=lambda change: change[0]):
            writer.change(variable, tick, value)
        writer.close(result.ticks)

    text = io.StringIO()
    view = GTKWSave(text)
    view.dumpfile(str(path.absolute()))
    view.savefile(str(path.absolute().with_suffix(".gtkw")))  # lets the pair be moved together
    marker = (
        _tick(result.disagreement.time_s) * (1_000_000 // TICK_HZ) if result.disagreement else -1
    )
    view.zoom_markers(zoom=-(result.ticks * 100).bit_length() + 3.0, marker=marker)
    inputs = _inputs(result.scenario.device)
    others = [name for name in result.twin.waves if name not in compared and name not in inputs]
    for title, names in ("outputs", compared), ("inputs", inputs), ("lineside", others):
        with view.group(title):
            for name in names:
                for key in (main_scope, name), ("twin", f"twin_{name}"):
                    if key in signals:
                        view.trace(
                            ".".join(key),
                            color=GTKWColor.normal if key[0] == main_scope else GTKWColor.orange,
                            datafmt="bin" if _is_bit(signals[key]) else "real",
                        )
    outputs.write(path.with_suffix(".gtkw"), text.getvalue(), outputs.WAVES)


def _inputs(device: Device) -> list[str]:
    try:
        pins = device.design.pins
    except InputError:  # It is in the twin only.
        return []
    return [name for name, port in pins.items() if port.direction == "in"]


def _is_bit(wave: Wave) -> bool:
    return {wave.initial, *wave.values} <= {0, 1}


def _tick(time_s: float) -> int:
    return ceil(time_s * TICK_HZ - 1e-6)

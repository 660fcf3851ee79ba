"""Runs hundreds of scenarios at once on a netlist, each in a lane of its own.

That needs logic whose inputs do not depend on its outputs, so that they can be recorded first.
"""

import ctypes
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import heapreplace
from pathlib import Path
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from crossbuck.devices.design import Bus, Design
from crossbuck.devices.device import Device
from crossbuck.devices.reference import Run
from crossbuck.fpga.netlist import Netlist
from crossbuck.fpga.synthesis import synthesise
from crossbuck.simulation.cosim import lead_in
from crossbuck.simulation.lanes import straight
from crossbuck.simulation.lanes.compiling import compile_lanes
from crossbuck.simulation.lanes.gates import ignores_idle_cycles
from hdl.foreign import CORE_MODULE
from hdl.timebase import TICK_HZ
from twin.simulation import Simulation
from twin.trace import Trace

# Each is a cycle, a lane and a bit in one number, as player.cpp describes.
Toggles = NDArray[np.int64]
_LANE, _CYCLE, _FIELD = 12, 24, 2**12 - 1
_POWER_ON, _TICK, _RESET = 0, 1, 2
_LONGEST_CALL = 2**17  # cycles, so that Ctrl-C is seen
# With 512 a cycle takes 1.7 times as long, and most lanes wait for the batch's longest scenario.
_MOST_LANES = 256


@dataclass(frozen=True)
class Tape:
    """A run's inputs from power-on. Its time 0 comes after `lead` cycles."""

    toggles: Toggles
    lead: int
    ticks: int

    @classmethod
    def of(cls, device: Device, trace: Trace, ticks: int) -> "Tape":
        """`trace` has the inputs as the world drove them, with any noise."""
        bus = Bus(device.under_test.pins, "in")
        first = sum(int(trace[name].initial) << bit for name, bit in bus.offsets.items())
        early, lead, was = [_POWER_ON, _TICK], 0, 0
        for inputs, cycles in lead_in(device, bus, first):
            changed = (bit for bit in range(bus.width) if (inputs ^ was) >> bit & 1)
            early += (lead << _CYCLE | _RESET + bit for bit in changed)
            lead, was = lead + cycles, inputs
        parts = [np.array(early, np.int64)]
        for name, bit in bus.offsets.items():
            times_s = np.array(trace[name].times_s)
            seen = np.ceil(times_s * TICK_HZ)
            seen += seen / TICK_HZ < times_s  # as `first_tick`
            parts.append((lead + seen[seen < ticks].astype(np.int64)) << _CYCLE | _RESET + bit)
        toggles = np.concatenate(parts)
        if device.idle_cycles:  # The bench then gives no tick during a reset.
            toggles = np.append(toggles, toggles[toggles & _FIELD == _RESET] - _RESET + _TICK)
        return cls(toggles, lead, ticks)


@dataclass(frozen=True)
class Lanes:
    """A design's netlist, compiled. It can stand in for the closed loop, and it pickles."""

    library: Path

    @classmethod
    def of(cls, design: Design) -> "Lanes | None":
        """None if a scenario's idle cycles could not be left out."""
        netlist = Netlist(synthesise(design) / "netlist.json", CORE_MODULE)
        if not ignores_idle_cycles(netlist):
            return None
        inputs = [netlist.inputs[name] for name in ("tick", *Bus(design.pins, "in").widths)]
        outputs = [net for name in Bus(design.pins, "out").widths for net in netlist.outputs[name]]
        header = straight.header(netlist, [net for [net] in inputs], outputs)
        return cls(compile_lanes("player.cpp", header, _MOST_LANES))

    def play(self, tapes: Sequence[Tape]) -> Iterator[Toggles]:
        """The outputs for each. A lane takes one tape after another, the longest first."""
        library = ctypes.CDLL(str(self.library))
        ends = [(0, lane) for lane in range(library.player_lanes())]
        places: dict[int, tuple[int, int]] = {}
        for number in sorted(range(len(tapes)), key=lambda n: -tapes[n].ticks):
            places[number] = start, lane = ends[0]
            heapreplace(ends, (start + tapes[number].lead + tapes[number].ticks, lane))
        inputs = np.concatenate(
            [
                tapes[n].toggles + (start << _CYCLE | lane << _LANE)
                for n, (start, lane) in places.items()
            ]
        )
        inputs.sort()
        outputs = _run(library, inputs, max(ends)[0])
        outputs = outputs[np.argsort(outputs >> _LANE & _FIELD, kind="stable")]
        bounds = np.searchsorted(outputs >> _LANE & _FIELD, range(len(ends) + 1))
        for number, tape in enumerate(tapes):
            start, lane = places[number]
            own = outputs[bounds[lane] : bounds[lane + 1]] - (start << _CYCLE | lane << _LANE)
            yield own[(own >> _CYCLE > 0) & (own >> _CYCLE <= tape.lead + tape.ticks)]


def _run(library: ctypes.CDLL, inputs: Toggles, cycles: int) -> Toggles:
    pointer, count = ctypes.c_void_p, ctypes.c_int64
    library.player_open.restype = library.player_toggles.restype = pointer
    library.player_run.restype = count
    player, used, found = pointer(library.player_open()), 0, count()
    try:
        for until in (*range(_LONGEST_CALL, cycles, _LONGEST_CALL), cycles):
            rest = inputs[used:]
            used += library.player_run(
                player, pointer(rest.ctypes.data), count(len(rest)), count(until)
            )
        start = library.player_toggles(player, ctypes.byref(found))
        return np.frombuffer(ctypes.string_at(start, 8 * found.value), np.int64)
    finally:
        library.player_close(player)


def replay(device: Device, tape: Tape, outputs: Toggles) -> Run:
    """The world with these outputs in it, which is the trace that the closed loop would give."""
    started_s = perf_counter()
    sim, bus = device.start(Simulation()), Bus(device.under_test.pins, "out")
    units = {name: tolerance.unit for name, tolerance in device.tolerances.items()}
    levels, after = 0, {0: 0}  # the outputs at each tick that changes any
    for toggle in outputs.tolist():
        levels ^= 1 << (toggle & _FIELD)
        after[max((toggle >> _CYCLE) - tape.lead, 0)] = levels
    for name in bus.widths:
        sim.wire(name)
    driven = ~after[0] & ((1 << bus.width) - 1)
    for tick, levels in after.items():
        sim.run_until(tick / TICK_HZ)
        for name, value in bus.changes(driven, levels):
            sim.set(name, value * units.get(name, 1))
        driven = levels
    if tape.ticks not in after:
        sim.run_until(tape.ticks / TICK_HZ)
    return Run(sim.trace, tape.ticks, perf_counter() - started_s)

"""The reference run of a device: the twin alone."""

from dataclasses import dataclass
from math import ceil
from time import perf_counter

from crossbuck.base.limits import MAX_DURATION_S
from crossbuck.devices.design import Bus
from crossbuck.devices.device import Device
from hdl.timebase import TICK_HZ
from twin.simulation import Simulation
from twin.trace import Trace

# A run goes on for this long after the twin's last event.
TAIL_S = 1


@dataclass(frozen=True)
class Run:
    trace: Trace
    ticks: int
    wall_s: float


def run_twin(device: Device, *, at_least_s: float = 0) -> Run:
    """The reference run. It lasts until nothing more happens, and so sets the gateware's length."""
    started_s = perf_counter()
    sim = Simulation()
    device.build_world(sim)
    device.build_logic(sim)
    limit_s = 2 * MAX_DURATION_S
    while True:  # An oscillator that stops in the tail can set something else going.
        sim.run_until_quiet(limit_s)
        sim.run_until(max(ceil(sim.now_s) + TAIL_S, at_least_s))
        if sim.busy_until_s() is None or sim.now_s >= limit_s:
            break
    return Run(sim.trace, round(sim.now_s * TICK_HZ), perf_counter() - started_s)


def run_twin_sampled(device: Device, ticks: int) -> Trace:
    """The twin again, but with its inputs changing on the tick, as the gateware's do."""
    sim = Simulation()
    device.build_world(sim)
    sim.sample(Bus(device.design.pins, "in").widths, TICK_HZ)
    device.build_logic(sim)
    sim.run_until(ticks / TICK_HZ)
    return sim.trace

"""The reference run of a device: the twin alone."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from math import ceil, inf
from time import perf_counter

from crossbuck.base.limits import MAX_DURATION_S
from crossbuck.devices.design import Bus
from crossbuck.devices.device import Device
from hdl.timebase import TICK_HZ
from twin.simulation import Drive, Simulation
from twin.trace import Trace, Wave
from twin.views import World

# A run goes on for this long after the twin's last event.
TAIL_S = 1
# The third reading that agrees comes this long after the first.
FILTER_TICKS = 2
_NEXT_S = 1e-9


@dataclass(frozen=True)
class Run:
    trace: Trace
    ticks: int
    wall_s: float


def run_twin(
    device: Device, *, at_least_s: float = 0, hourly: Callable[[int], None] | None = None
) -> Run:
    """The reference run. It lasts until nothing more happens, and so sets the gateware's length."""
    started_s = perf_counter()
    sim = device.start(Simulation(), noise=False)
    device.build_logic(sim)
    if hourly:
        _each_hour(sim, hourly)
    ticks = _run_out(sim, at_least_s)
    return Run(sim.trace, ticks, perf_counter() - started_s)


def _run_out(sim: Simulation, at_least_s: float = 0) -> int:
    """Runs until nothing more happens, and returns the ticks that took."""
    limit_s = 2 * MAX_DURATION_S
    while True:  # An oscillator that stops in the tail can set something else going.
        sim.run_until_quiet(limit_s)
        sim.run_until(max(ceil(sim.now_s) + TAIL_S, at_least_s))
        if sim.busy_until_s() is None or sim.now_s >= limit_s:
            return round(sim.now_s * TICK_HZ)


def _each_hour(sim: Simulation, tell: Callable[[int], None], hour: int = 0) -> None:
    if hour:
        tell(hour)
    sim.at(3600 * (hour + 1), partial(_each_hour, sim, tell, hour + 1), endless=True)


def run_twin_slow(device: Device, ticks: int, from_s: float) -> Trace:
    """The twin again. From that time on, each decision takes as long as the device allows."""
    sim = Simulation(decision_s=device.decision_s, slow_from_s=from_s)
    device.start(World(sim), noise=False)
    device.build_logic(sim)
    sim.run_until(ticks / TICK_HZ)
    return sim.trace


@dataclass(frozen=True)
class Sampling:
    """One of the ways in which logic with a clock may see its inputs and keep its time.

    An input is read on the tick, must hold for three readings, and then takes `lag_ticks` more to
    arrive. After a reset the logic is deaf for `wake_ticks`. Its timers are longer by `skew_s`,
    a hair that decides whether one ends before or after an input of the same tick. Inputs of one
    tick come as they happened, or with an `order` of 1 or -1 as the ports are listed, or backwards.
    """

    lag_ticks: int = 0
    wake_ticks: int = 0
    skew_s: float = 0.0
    order: int = 0

    @property
    def delay_s(self) -> float:
        """From the reading of an input to its arrival."""
        return (FILTER_TICKS + self.lag_ticks) / TICK_HZ


def run_twin_sampled(
    device: Device, ticks: int, sampling: Sampling, slow_from_s: float = inf
) -> Trace:
    """The twin again, but with its inputs changing on the tick, as the gateware's do."""
    sim, _ = _sampled(device, sampling, slow_from_s)
    sim.run_until(ticks / TICK_HZ)
    return sim.trace


def record_twin_sampled(device: Device, sampling: Sampling) -> tuple[Run, Trace]:
    """A sampled run that lasts until nothing more happens, and its inputs before the sampling."""
    started_s = perf_counter()
    sim, inputs = _sampled(device, sampling, inf)
    ticks = _run_out(sim)
    return Run(sim.trace, ticks, perf_counter() - started_s), Trace(inputs, sim.now_s)


def _sampled(
    device: Device, sampling: Sampling, slow_from_s: float
) -> tuple[Simulation, dict[str, Wave]]:
    sim = Simulation(skew_s=sampling.skew_s, decision_s=device.decision_s, slow_from_s=slow_from_s)
    device.start(World(sim))
    names = list(Bus(device.under_test.pins, "in").widths)
    inputs = {name: deepcopy(sim.trace[name]) for name in names}
    for place, name in enumerate(names[:: sampling.order or 1]):
        after_s = place * _NEXT_S * abs(sampling.order)
        if name == "rst":
            sim.intercept(name, partial(_reset_stage, sim, sampling, inputs[name]))
        else:
            sim.intercept(name, partial(_input_stage, sim, sampling, inputs[name], after_s))
    device.build_logic(sim)
    return sim, inputs


def _input_stage(
    sim: Simulation, sampling: Sampling, given: Wave, after_s: float, show: Drive
) -> Drive:
    last_tick, ticket, lag = -inf, 0, FILTER_TICKS + sampling.lag_ticks

    def stage(value: float) -> None:
        nonlocal last_tick, ticket
        given.record(sim.now_s, value)
        tick = first_tick(sim.now_s)
        if tick - last_tick <= FILTER_TICKS:
            sim.cancel(ticket)
        last_tick, ticket = tick, sim.at((tick + lag) / TICK_HZ + after_s, partial(show, value))

    return stage


def _reset_stage(sim: Simulation, sampling: Sampling, given: Wave, show: Drive) -> Drive:
    def stage(value: float) -> None:
        given.record(sim.now_s, value)
        due = first_tick(sim.now_s) + (0 if value else FILTER_TICKS + sampling.wake_ticks)
        sim.at(due / TICK_HZ, partial(show, value))

    return stage


def first_tick(time_s: float) -> int:
    """The tick that is the first to see a change at this time."""
    tick = ceil(time_s * TICK_HZ)
    return tick + (tick / TICK_HZ < time_s)

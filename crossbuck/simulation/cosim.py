"""The closed loop: the gateware in the twin's world."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import Protocol, runtime_checkable

from crossbuck.base.errors import CrossbuckError
from crossbuck.devices.design import Bus
from crossbuck.devices.device import SETTLE_TICKS, Device
from crossbuck.devices.reference import Run, first_tick
from crossbuck.simulation.stand_in import stand_in
from hdl.timebase import TICK_HZ
from twin.simulation import Simulation

RESET_TICKS = 2


class Engine(Protocol):
    """A simulator with the core in it. It runs any idle cycles of its device before each tick."""

    async def run(self, inputs: int, ticks: int) -> tuple[int, int]:
        """Set the inputs; run for `ticks`, or to the end of the first tick that changes an output.

        Returns the ticks run and the outputs. `Bus` says how ports are packed into an integer.
        """


@runtime_checkable
class HasTwins(Protocol):
    """A Model that had to run the twin first, to learn how long to run."""

    def twin_run(self, device: Device) -> Run: ...


class Model(Protocol):
    """A design made ready for one engine. It must pickle."""

    def run(self, device: Device, ticks: int) -> Run: ...


class Stopped(CrossbuckError):
    """The Verilog itself ended the simulation."""


@contextmanager
def naming_a_stop(scenario: str) -> Iterator[None]:
    try:
        yield
    except Stopped as error:
        raise Stopped(f"{scenario}: {error}") from None


async def run_gateware(device: Device, engine: Engine, ticks: int) -> Run:
    """The closed loop. Only pin levels cross between the world and the engine."""
    started_s = perf_counter()
    sim = device.start(Simulation())
    hidden = stand_in(device, sim)
    pins = device.under_test.pins
    in_bus, out_bus = Bus(pins, "in"), Bus(pins, "out")
    units = {name: tolerance.unit for name, tolerance in device.tolerances.items()}
    inputs = 0

    def sample(name: str, mask: int, offset: int) -> None:
        nonlocal inputs
        inputs = inputs & ~mask | int(sim[name]) << offset

    for name, offset in in_bus.offsets.items():
        sampler = partial(sample, name, in_bus.mask(name), offset)
        sampler()
        sim.watch([name], sampler)
    for name in out_bus.widths:
        sim.wire(name)

    for levels, for_ticks in lead_in(device, in_bus, inputs):
        outputs = await _hold(engine, levels, for_ticks)
    driven = ~outputs & ((1 << out_bus.width) - 1)  # so that at first every output is new
    tick = 0
    while True:
        sim.run_until(tick / TICK_HZ)
        if outputs != driven:
            for name, value in out_bus.changes(driven, outputs):
                sim.set(name, value * units.get(name, 1))
            driven = outputs
        if tick == ticks:
            waves = {name: wave for name, wave in sim.trace.waves.items() if name not in hidden}
            return Run(replace(sim.trace, waves=waves), ticks, perf_counter() - started_s)
        due = min(first_tick(min(sim.next_s(), ticks / TICK_HZ)), ticks)
        ran, outputs = await engine.run(inputs, max(due - tick, 1))
        tick += ran


def lead_in(device: Device, bus: Bus, first: int) -> Iterator[tuple[int, int]]:
    """Before time 0 the core is reset, then sees an empty railway, its warm-up, and the world's
    `first` inputs. These are the packed inputs, and the ticks for which each holds.
    """
    yield bus.mask("rst"), RESET_TICKS
    for levels in {}, *device.warm_up():
        yield (
            sum(level << bus.offsets[n] for n, level in levels.items() if n in bus.offsets),
            SETTLE_TICKS,
        )
    yield first, SETTLE_TICKS


async def _hold(engine: Engine, inputs: int, ticks: int) -> int:
    while ticks:
        ran, outputs = await engine.run(inputs, ticks)
        ticks -= ran
    return outputs

"""Amaranth's own simulator: slow, but it needs no compiler."""

from dataclasses import dataclass
from typing import Any

from amaranth import Cat, ClockDomain, Const, Module, Mux, Signal
from amaranth.sim import Simulator

from crossbuck.devices.design import Bus
from crossbuck.devices.device import Device
from crossbuck.devices.reference import Run
from crossbuck.simulation.cosim import run_gateware
from hdl.timebase import TICK_HZ

_PERIOD_S = 1 / TICK_HZ


class AmaranthEngine:
    def __init__(
        self, context: Any, clock: Signal, inputs: Signal, outputs: Signal, cycles: int
    ) -> None:
        self._edge = context.posedge(clock)  # `context.tick()` builds its trigger anew each time.
        self._cycles = cycles
        self._context = context
        self._inputs = inputs
        self._outputs = outputs
        self._shown: int = context.get(outputs)

    async def run(self, inputs: int, ticks: int) -> tuple[int, int]:
        context = self._context
        context.set(self._inputs, inputs)
        ran, levels = 0, context.get(self._outputs)
        while True:
            once = twice = 0
            for _ in range(self._cycles):
                await self._edge
                moved = levels ^ context.get(self._outputs)
                levels, once, twice = levels ^ moved, once | moved, twice | once & moved
            ran += 1
            before, self._shown = self._shown, levels ^ twice  # as the Verilog bench shows them
            if self._shown != before or ran == ticks:
                return ran, self._shown


@dataclass(frozen=True)
class AmaranthModel:
    def run(self, device: Device, ticks: int) -> Run:
        core = device.design.make()
        in_bus, out_bus = Bus(core.pins, "in"), Bus(core.pins, "out")
        inputs, outputs = Signal(in_bus.width), Signal(out_bus.width)
        m = Module()
        m.domains.sync = sync = ClockDomain()
        m.submodules.core = core
        idle_cycles = device.bench.idle_cycles
        due = Const(1)
        if idle_cycles:
            idled = Signal(range(idle_cycles + 1), reset_less=True)
            m.d.sync += idled.eq(Mux(idled == idle_cycles, 0, idled + 1))
            due = (idled == idle_cycles) & ~sync.rst
        m.d.comb += [
            core.tick.eq(due),
            Cat(sync.rst, *(core.port(name) for name in list(in_bus.widths)[1:])).eq(inputs),
            outputs.eq(Cat(core.port(name) for name in out_bus.widths)),
        ]
        runs = []

        async def testbench(context: Any) -> None:
            engine = AmaranthEngine(context, sync.clk, inputs, outputs, idle_cycles + 1)
            runs.append(await run_gateware(device, engine, ticks))

        simulator = Simulator(m)
        simulator.add_clock(_PERIOD_S)
        simulator.add_testbench(testbench)
        simulator.run()
        return runs[0]

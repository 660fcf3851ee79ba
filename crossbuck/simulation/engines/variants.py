"""Many variants of a core in one compiled model, of which a further input selects one.

Faults and mutants both run this way, since a model for each would take seconds to compile.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from crossbuck.devices.design import Bus
from crossbuck.devices.device import Device
from crossbuck.devices.reference import Run
from crossbuck.fpga.verilog import bench
from crossbuck.simulation.cosim import Engine
from crossbuck.simulation.engines.native import NativeModel
from hdl.core import Port

SELECT = "variant"
SELECT_BITS = 16


@dataclass(frozen=True)
class Choice:
    """Variant `number` is on from `at_tick`, counted from the opening reset; if `once`, for that
    tick alone. Number 0 is the sound core.
    """

    number: int = 0
    at_tick: int = 0
    once: bool = False


@dataclass(frozen=True)
class Variants:
    model: NativeModel
    pins: Mapping[str, Port]

    @classmethod
    def compile(cls, core: str, pins: Mapping[str, Port]) -> "Variants":
        """`core` is synthesisable Verilog with these `pins` and the input `SELECT`."""
        pins = {**pins, SELECT: Port("in", SELECT_BITS)}
        sources = {"core.v": core, "bench.v": bench(pins)}
        return cls(NativeModel.compile(sources, pins, skip_idle=True), pins)

    def run(
        self,
        device: Device,
        ticks: int,
        choice: Choice,
        through: Callable[[Engine], Engine] = lambda engine: engine,
    ) -> Run:
        select = choice.number << Bus(self.pins, "in").offsets[SELECT]
        return self.model.run(
            device,
            ticks,
            through=lambda engine: through(_Selecting(engine, select, choice)),
            pins=self.pins,
        )


class _Selecting:
    def __init__(self, engine: Engine, select: int, choice: Choice) -> None:
        self._engine = engine
        self._select = select
        self._wait = choice.at_tick
        self._once = choice.once

    async def run(self, inputs: int, ticks: int) -> tuple[int, int]:
        if self._wait > 0:
            ticks = min(ticks, self._wait)
        elif not self._once:
            inputs |= self._select
        elif self._wait == 0:
            inputs, ticks = inputs | self._select, 1
        ran, outputs = await self._engine.run(inputs, ticks)
        self._wait -= ran
        return ran, outputs

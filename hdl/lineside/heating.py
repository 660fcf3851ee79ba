"""One cabinet of point heating."""

from collections.abc import Mapping

from amaranth import Cat, Module, Mux, Signal, Value

from hdl.core import Port
from hdl.lineside.unit import BIT_IN, BIT_OUT, FLAG, Unit
from hdl.timebase import ticks


class HeatingCore(Unit):
    """In `remote` mode `command` heats every circuit, for `on_s` and then not for `off_s`, in turn.

    Otherwise each circuit follows its own `local` switch. `fault` is for the whole cabinet: some
    circuit is switched on whose element is not `whole`.
    """

    def __init__(self, *, name: str, circuits: int, on_s: float, off_s: float) -> None:
        self.circuits = range(1, circuits + 1)
        self.on_ticks, self.cycle_ticks = ticks(on_s), ticks(on_s + off_s)
        pins: dict[str, Port] = {"remote": BIT_IN, "command": BIT_IN}
        for circuit in self.circuits:
            pins |= {
                f"local{circuit}": BIT_IN,
                f"whole{circuit}": BIT_IN,
                f"heat{circuit}": BIT_OUT,
            }
        super().__init__(name, pins | {"fault": FLAG})

    def behave(self, m: Module) -> Mapping[str, Value]:
        commanded = self.seen("remote") & self.seen("command")
        timed = commanded
        if self.cycle_ticks > self.on_ticks:
            elapsed = Signal(range(self.cycle_ticks))
            m.d.sync += elapsed.eq(
                Mux(commanded & (elapsed < self.cycle_ticks - 1), elapsed + 1, 0)
            )
            timed = commanded & (elapsed < self.on_ticks)
        heat = {n: Mux(self.seen("remote"), timed, self.seen(f"local{n}")) for n in self.circuits}
        fault = Cat(on & ~self.seen(f"whole{n}") for n, on in heat.items()).any()
        return {f"heat{n}": on for n, on in heat.items()} | {"fault": fault}

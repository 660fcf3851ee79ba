"""What all pieces of lineside equipment have in common."""

from collections.abc import Mapping

from amaranth import EnableInserter, Module, Signal, Value

from hdl.core import Core, Port
from hdl.heads import Head, head_pins
from hdl.inputs import LATENCY_TICKS, FilteredPins
from hdl.line.codes import CODE_BITS
from hdl.lineside.parts import Trip, rises

BIT_IN, BIT_OUT = Port("in", safe=0), Port("out", safe=0)
FLAG = Port("out", safe=1)
# It goes to the combiner on the same chip, and needs no pins.
LIMIT = Port("out", CODE_BITS, safe=0, probe=True)


class Unit(Core):
    """A core whose ports are all called `<name>_...`. A subclass gives `behave`.

    Every input is filtered, and every output is a register that starts at its safe level.
    """

    def __init__(self, name: str, pins: Mapping[str, Port], *, heads: tuple[str, ...] = ()) -> None:
        self.name = name
        self.heads = {head: Head() for head in heads}
        self.trips: dict[str, Trip] = {}
        elements = head_pins(f"{name}_{head}" for head in heads)
        own = {f"{name}_{pin}": port for pin, port in pins.items()}
        super().__init__(elements | own)
        self.inputs = FilteredPins(self, without=elements)

    def behave(self, m: Module) -> Mapping[str, Value]:
        """Add the logic, and return the value of each output."""
        raise NotImplementedError

    def seen(self, pin: str) -> Signal:
        return self.inputs[f"{self.name}_{pin}"]

    def pressed(self, m: Module, button: str) -> Value:
        """The filter reads 0 after a restart, so a button stuck down would then seem to rise."""
        awake = Signal(LATENCY_TICKS + 2, name=f"{button}_awake")
        m.d.sync += awake.eq(awake << 1 | 1)
        return rises(m, self.seen(button), button) & awake[-1]

    def trip(self, m: Module, name: str, *, cause: Value, release: Value) -> Signal:
        m.submodules[name] = trip = self.trips[name] = Trip()
        m.d.comb += [trip.cause.eq(cause), trip.release.eq(release)]
        return trip.tripped

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.inputs = self.inputs
        for name, head in self.heads.items():
            m.submodules[f"head_{name}"] = head
            m.d.comb += head.far.eq(self.port(f"{self.name}_{name}_far"))
            m.d.comb += head.near.eq(self.port(f"{self.name}_{name}_near"))
        for pin, value in self.behave(m).items():
            port = self.pins[f"{self.name}_{pin}"]
            register = Signal(port.width, init=port.safe or 0, name=pin)
            m.d.sync += register.eq(value)
            m.d.comb += self.port(f"{self.name}_{pin}").eq(register)
        return EnableInserter(self.tick)(m)

"""What every core promises the board shell and the simulators."""

from amaranth.hdl import Cat

from hdl.core import Core
from hdl.formal import Specification, every, implies


class Contract(Specification):
    """The first property is why a simulation may tick on every cycle and still be the board."""

    def specify(self, core: Core) -> None:
        state = Cat(self.registers(core).values())
        unchanged = state == self.past(state)
        was_reset = self.past(self.reset, init=1)
        idled = ~self.past(self.tick) & ~was_reset
        self.require(
            "nothing-changes-without-a-tick",
            "No flip-flop changes on a cycle with neither tick nor reset",
            holds=implies(idled, unchanged),
            cover=idled & self.past(~unchanged & ~was_reset),
        )

        safe = every(
            core.port(name) == port.safe
            for name, port in core.pins.items()
            if port.direction == "out" and port.safe is not None
        )
        self.require(
            "reset-makes-outputs-safe",
            "One cycle of reset puts each output at its safe level, with or without a tick",
            holds=implies(was_reset, safe),
            cover=was_reset & self.past(~safe & ~self.tick),
        )

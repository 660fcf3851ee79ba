"""Times every axle over a trap, pairing the two heads' pulses by axle number."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out


class Stopwatch(wiring.Component):
    """A queue of running times, oldest first; an empty place holds 0.

    On the tick of `leave`, `transit` is the ticks since that axle's `enter`. `clear` empties the
    queue, apart from an axle that enters with it. `spoilt` means that the times can no longer be
    trusted: an axle took `longest` ticks, came from nowhere, or found the queue full.
    """

    def __init__(self, *, longest: int, axles: int) -> None:
        self.longest = longest
        self.ages = [Signal(range(longest + 1), name=f"age{n}") for n in range(axles)]
        super().__init__(
            {
                "enter": In(1),
                "leave": In(1),
                "clear": In(1),
                "transit": Out(range(longest + 1)),
                "spoilt": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        oldest = self.ages[0]
        overdue = oldest >= self.longest
        arriving = self.enter
        for age, behind in zip(self.ages, [*self.ages[1:], 0], strict=True):
            moved = Mux(self.clear | overdue, 0, Mux(self.leave, behind, age))
            m.d.sync += age.eq(moved + ((moved != 0) | arriving))
            arriving = arriving & (moved != 0)
        m.d.comb += [
            self.transit.eq(oldest),
            self.spoilt.eq(~self.clear & (overdue | arriving | self.leave & (oldest == 0))),
        ]
        return m

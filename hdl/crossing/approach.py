"""The paper's controller for one approach."""

from fractions import Fraction

from amaranth import Cat, Module, Signal
from amaranth.lib import enum, wiring
from amaranth.lib.wiring import In, Out

from hdl.counters import Timer, UpDown
from hdl.heads import AXLES
from hdl.timebase import ticks, ticks_to_cover, ticks_within

TRANSIT_BITS = 15
SLOWEST_KMH, FASTEST_KMH = 4.95, 360
TRAIN_GAP_S, STUCK_S, HOLD_S = 20, 1, 10


class Phase(enum.Enum, shape=2):  # type: ignore[call-arg]
    IDLE = 0
    TIMING = 1  # the first axle is between the heads
    WAITING = 2  # for the train to come within the warning time


class Approach(wiring.Component):
    """Times a train's first axle over the trap, and calls the warning when `warning_s` remain.

    Arrival takes approach / spacing times as long as the transit. With that ratio as p / q, each
    tick of the transit adds p to `credit` and each tick of waiting takes q away, so the prediction
    needs no multiplier and loses nothing to rounding. With `fixed_time` off it calls as soon as
    the axle has crossed the trap.

    The first axle is the one that enters an empty trap after 20 s with no axle inwards. The next
    axle over the inner head is then the same one, whatever the wheelbase. Whatever cannot be
    timed calls at once: too slow, too fast, turning back, a trap that is not empty, a second train
    while the first is awaited, or a head covered for 1 s.

    `clear` feeds the output relay. It is low from reset until both heads have read free, and for
    10 s after each call. `transit` is the speed, as ticks from head to head; 0 while timing.
    """

    def __init__(
        self, *, approach_m: float, head_spacing_m: float, warning_s: float, fixed_time: bool = True
    ) -> None:
        if not 1.5 <= head_spacing_m <= 3:
            raise ValueError(f"Heads must be 1.5 to 3 m apart, not {head_spacing_m}")
        if not head_spacing_m < approach_m <= 3000:
            raise ValueError(
                f"An approach must be over the trap's length, to 3000 m, not {approach_m}"
            )
        ratio = Fraction(approach_m / head_spacing_m).limit_denominator(4096)
        self.gain, self.drain = ratio.numerator, ratio.denominator
        self.threshold = ticks(warning_s) * self.drain
        self.shortest = ticks_to_cover(3.6 * head_spacing_m / FASTEST_KMH)
        self.longest = ticks_within(3.6 * head_spacing_m / SLOWEST_KMH)
        self.fixed_time = fixed_time

        self.phase = Signal(Phase)
        self.elapsed = Signal(range(self.longest + 1))
        self.credit = Signal(range(self.longest * self.gain + 1))
        self.between = UpDown(most=7, sources=2)
        self.same_train = Timer(duration_s=TRAIN_GAP_S)
        self.passing = Timer(duration_s=STUCK_S, started=True)
        self.hold = Timer(duration_s=HOLD_S)
        self.proved_free = Signal()
        super().__init__(
            {"outer": In(AXLES), "inner": In(AXLES), "clear": Out(1), "transit": Out(TRANSIT_BITS)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.between = self.between
        m.submodules.same_train = self.same_train
        m.submodules.passing = self.passing
        m.submodules.hold = self.hold
        outer, inner = self.outer, self.inner
        covered = outer.covered | inner.covered
        inward = outer.inward | inner.inward
        m.d.comb += [
            self.between.up.eq(Cat(outer.inward, inner.outward)),
            self.between.down.eq(Cat(inner.inward, outer.outward)),
            self.same_train.start.eq(inward),
            self.passing.start.eq(~covered),
        ]

        call = self.hold.start
        with m.If(inward & ~self.same_train.running):
            with m.If((self.phase == Phase.IDLE) & (self.between.count == 0) & ~inner.inward):
                m.d.sync += [
                    self.phase.eq(Phase.TIMING),
                    self.elapsed.eq(1),
                    self.credit.eq(self.gain),
                    self.transit.eq(0),
                ]
            with m.Else():
                m.d.comb += call.eq(1)
        with m.Elif(self.phase == Phase.TIMING):
            with m.If(inner.inward):
                m.d.sync += [self.phase.eq(Phase.WAITING), self.transit.eq(self.elapsed)]
                m.d.comb += call.eq((self.elapsed < self.shortest) | (not self.fixed_time))
            with m.Elif(outer.outward | inner.outward | (self.elapsed >= self.longest)):
                m.d.comb += call.eq(1)
            with m.Else():
                m.d.sync += self.elapsed.eq(self.elapsed + 1)
                m.d.sync += self.credit.eq(self.credit + self.gain)
        with m.Elif(self.phase != Phase.IDLE):
            with m.If(self.credit > self.threshold):
                m.d.sync += self.credit.eq(self.credit - self.drain)
            with m.Else():
                m.d.comb += call.eq(1)

        with m.If(~self.passing.running):
            m.d.comb += call.eq(1)
        with m.If(call):
            m.d.sync += self.phase.eq(Phase.IDLE)

        m.d.sync += self.proved_free.eq(self.proved_free | ~covered)
        m.d.sync += self.clear.eq(self.proved_free & ~self.hold.running)
        return m

"""Keeps a track's fault, and decides when it is over."""

from amaranth import Module, Signal
from amaranth.lib import enum, wiring
from amaranth.lib.wiring import In, Out

from hdl.crossing.guarded.sections import EVENTS


class Fault(enum.Enum, shape=3):  # type: ignore[call-arg]
    NONE = 0
    OVERSPEED = 1
    ACCELERATION = 2
    STUCK_HEAD = 3
    SILENT_HEAD = 4
    MISCOUNT = 5
    AWAITING_SWEEP = 6
    RESTART = 7  # all ones, as an unconfigured FPGA also shows


class Supervisor(wiring.Component):
    """A fault ends with the track empty, and as a rule only after a sweep.

    None is `owed` for a wheel that stood on a head, or a train that stood too long, since their
    axles have all been counted out. If the counts are lost, a preparatory `reset` must come before
    the sweep. They are after a restart, a silent head or a miscount. A reset is itself a fault
    until the sweep, so an operator cannot open the road with one.
    """

    def __init__(self) -> None:
        self.counts_lost = Signal(init=1)
        self.owed = Signal(init=1)
        events = [*EVENTS, "overspeed", "too_quick", "reset"]
        super().__init__({**dict.fromkeys(events, In(1)), "fault": Out(Fault, init=Fault.RESTART)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        blamed = self.reset | self.overspeed | self.too_quick | self.unexplained
        owed = blamed | self.owed & ~self.swept
        m.d.sync += self.owed.eq(owed)
        with m.If(self.reset):
            m.d.sync += [self.fault.eq(Fault.AWAITING_SWEEP), self.counts_lost.eq(0)]
        with m.Elif(self.counts_lost):
            pass
        with m.Elif(self.miscount):
            m.d.sync += self.counts_lost.eq(1)
            with m.If(self.fault == Fault.STUCK_HEAD):
                pass  # That is why the count is wrong.
            with m.Elif(self.silent):
                m.d.sync += self.fault.eq(Fault.SILENT_HEAD)
            with m.Else():
                m.d.sync += self.fault.eq(Fault.MISCOUNT)
        with m.Elif(self.stuck):
            m.d.sync += self.fault.eq(Fault.STUCK_HEAD)
        with m.Elif(self.fault != Fault.NONE):
            with m.If(self.empty & ~owed):
                m.d.sync += self.fault.eq(Fault.NONE)
        with m.Elif(self.overspeed):
            m.d.sync += self.fault.eq(Fault.OVERSPEED)
        with m.Elif(self.too_quick):
            m.d.sync += self.fault.eq(Fault.ACCELERATION)
        with m.Elif(self.stray):
            m.d.sync += self.fault.eq(Fault.MISCOUNT)
        return m

"""An axle counter in which each head is a state machine that follows the wheel across it.

crossbuck verify site.toml --block axle-counter --rtl axle_counter.py:AxleCounter
"""

from amaranth import Cat, EnableInserter, Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

MOST = 4095
FREE, FAR, NEAR, BOTH = range(4)


class Head(wiring.Component):
    """`step` is 1 for an axle inwards and -1 for one outwards."""

    elements: In(2)
    step: Out(signed(2))

    def elaborate(self, platform):
        m = Module()
        seen, pattern = Signal(2), Signal(2, init=BOTH)
        m.submodules += FFSynchronizer(self.elements, seen, init=BOTH, reset_less=False)
        for now, believed in zip(seen, pattern, strict=True):  # A level must last for three ticks.
            doubts = Signal(2)
            m.d.sync += doubts.eq(Mux((now == believed) | (doubts == 2), 0, doubts + 1))
            with m.If(doubts == 2):
                m.d.sync += believed.eq(now)

        with m.FSM():
            with m.State("elsewhere"):
                with m.If(pattern == FAR):
                    m.next = "outside the counting point"
                with m.Elif(pattern == BOTH):
                    m.next = "inside it"
            for state, here, there, step, other in [
                ("outside the counting point", FAR, BOTH, 1, "inside it"),
                ("inside it", BOTH, FAR, -1, "outside the counting point"),
            ]:
                with m.State(state):
                    with m.If(pattern == there):
                        m.d.comb += self.step.eq(step)
                        m.next = other
                    with m.Elif(pattern != here):
                        m.next = "elsewhere"
        return m


class AxleCounter(wiring.Component):
    """Its ports have Crossbuck's names, so it needs no port map."""

    tick: In(1)
    t1_a1_outer_far: In(1)
    t1_a1_outer_near: In(1)
    t1_b1_outer_far: In(1)
    t1_b1_outer_near: In(1)
    t1_a_axles: Out(12)
    t1_b_axles: Out(12)

    def elaborate(self, platform):
        m = Module()
        m.submodules.a = a = Head()
        m.submodules.b = b = Head()
        m.d.comb += [
            a.elements.eq(Cat(self.t1_a1_outer_far, self.t1_a1_outer_near)),
            b.elements.eq(Cat(self.t1_b1_outer_far, self.t1_b1_outer_near)),
        ]

        def kept(count):
            return Mux(count < 0, 0, Mux(count > MOST, MOST, count))

        on_the_track = Signal(12)
        total = on_the_track + a.step + b.step
        m.d.sync += on_the_track.eq(kept(total))
        for count, head in (self.t1_a_axles, a), (self.t1_b_axles, b):
            m.d.sync += count.eq(Mux(total > 0, kept(count + head.step), 0))
        return EnableInserter(self.tick)(m)

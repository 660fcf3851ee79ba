"""What can be known of a track from its pins alone. Every premise is stated in these terms."""

from collections.abc import Iterable

from amaranth.hdl import Cat, Mux, Signal, Value

from hdl.crossing.guarded.core import GuardedCore
from hdl.crossing.pins import SIDES
from hdl.formal import Specification
from hdl.inputs import InputFilter


class Ticked(Specification):
    def last(self, value: Value, *, init: int = 0) -> Signal:
        """`value` on the last tick, or `init` if there has been none since the reset."""
        before = Signal(value.shape(), init=init, name="last")
        self.on_tick(before, value)
        return before

    def named(self, value: Value, name: str) -> Signal:
        """Amaranth writes an expression out anew at each use, and a signal only once."""
        signal = Signal(value.shape(), name=name)
        self.m.d.comb += signal.eq(value)
        return signal

    def on_tick(self, register: Signal, value: Value) -> None:
        with self.m.If(self.tick):
            self.m.d.sync += register.eq(value)

    def reading(self, pins: Value, inputs: InputFilter) -> Signal:
        """The last level that each pin has held for three ticks, as `inputs` must also have it."""
        init = inputs.level.init
        samples = [self.last(pins, init=init)]
        for _ in range(3):
            samples.append(self.last(samples[-1], init=init))
        level = Signal(len(pins), init=init, name="reading")
        steady = ~(samples[1] ^ samples[2]) & ~(samples[2] ^ samples[3])
        self.on_tick(level, steady & samples[3] | ~steady & level)
        self.invariant(
            "the-pins-are-read", Cat(inputs.stages) == Cat(samples), inputs.level == level
        )
        return level


class OfOneTrack(Ticked):
    @classmethod
    def parts(cls, core: GuardedCore) -> Iterable[str]:
        return core.tracks


class Observer:
    """Counts a track's axles for itself, and has it proved that the logic's counts are the same.

    Heads and sections run from side A to side B. Values of two bits have side A in bit 0.

    A side is `inbound` from an axle counted inwards until it is empty. A train `begins` if its
    first axle enters an empty side while nothing is inbound. It `owns` that side until the side is
    empty or an axle comes off the road into it. It is `alone` until then, or until any axle there
    turns back or the other side is inbound.
    """

    def __init__(self, spec: Ticked, core: GuardedCore, name: str) -> None:
        self._spec, self._track = spec, core.tracks[name]
        self.button = spec.reading(core.port(f"{name}_reset"), core.resets[name])
        self.relay, self.fault = core.port(f"{name}_xc"), core.port(f"{name}_fault")

        levels, inward, outward = [], [], []
        for head in (f"{name}_{side}{place}" for side in SIDES for place in core.places):
            pins = Cat(core.port(f"{head}_far"), core.port(f"{head}_near"))
            level = spec.reading(pins, core.heads[head].filter)
            before = spec.last(level, init=0b11)
            spec.invariant("the-pins-are-read", core.heads[head].before == before)
            levels.append(level)
            inward.append((before == 0b01) & (level == 0b11))
            outward.append((before == 0b11) & (level == 0b01))
        heads = len(core.places)
        ins, outs = spec.named(Cat(inward), "inward"), spec.named(Cat(outward), "outward")
        self.inward, self.outward = (ins[:heads], ins[heads:]), (outs[:heads], outs[heads:])
        self.levels = levels[:heads] + levels[heads:][::-1]
        self.forward = Cat(self.inward[0], self.outward[1][::-1])
        self.backward = Cat(self.outward[0], self.inward[1][::-1])

        self._count()
        held = spec.named(Cat(count != 0 for count in self.counts), "held")
        sides = held[: heads - 1], held[heads:][::-1]
        self.held, self.on_road = held, held[heads - 1]
        self.occupied = spec.named(Cat(side.any() for side in sides), "occupied")
        self.within_release = Cat(side[core.scale.release_head :].any() for side in sides)
        self._follow()

    def _count(self) -> None:
        self.counts, self.totals, impossible = [], [], []
        for n, counter in enumerate(self._track.sections.counters):
            count = Signal.like(counter.count, name=f"axles{n}")
            total = count + self.forward[n] - self.backward[n] - self.forward[n + 1]
            total = self._spec.named(total + self.backward[n + 1], f"total{n}")
            kept = Mux(total < 0, 0, Mux(total > counter.most, counter.most, total))
            self._spec.on_tick(count, Mux(self.button, 0, kept))
            self._spec.invariant("the-counts-are-the-pins", counter.count == count)
            self.counts.append(count)
            self.totals.append(total)
            impossible.append(total != kept)
        self.impossible = self._spec.named(Cat(impossible).any(), "impossible")

    def _follow(self) -> None:
        spec, track = self._spec, self._track
        moved_in, owns, alone = Signal(2), Signal(2), Signal(2)
        self.inbound = moved_in & self.occupied
        enters = Cat(side[0] for side in self.inward) & ~self.occupied
        self.begins = Mux((self.inbound == 0) & (enters != 0b11), enters, 0)
        from_road = Cat(side[-1] for side in self.outward)
        doubt = Cat(side.any() for side in self.outward) | self.inbound[::-1]
        spec.on_tick(moved_in, self.inbound | Cat(side.any() for side in self.inward))
        spec.on_tick(owns, (self.begins | owns & self.inbound) & ~from_road)
        spec.on_tick(alone, self.begins & ~from_road | alone & self.inbound & ~doubt)
        self.owns, self.alone = owns, alone
        spec.invariant(
            "the-sides-are-the-pins",
            track.moved_in == moved_in,
            track.owner == owns,
            owns != 0b11,
            (alone & ~owns) == 0,
            (owns & ~moved_in) == 0,
            (Mux(track.tracker.following, owns, 0) & ~alone) == 0,
        )

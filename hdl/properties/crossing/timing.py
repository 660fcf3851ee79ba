"""When an approach calls the warning."""

from collections.abc import Iterable
from fractions import Fraction

from amaranth.hdl import Signal, Value

from hdl.crossing.approach import Approach, Phase
from hdl.crossing.core import CrossingCore
from hdl.formal import Specification, implies
from hdl.properties.crossing.monitors import STUCK_TICKS, covered_ticks, shadow
from hdl.timebase import ticks, ticks_within

NEW_TRAIN_TICKS = ticks(20)
SLOWEST_KMH = 4.95


class Train:
    """A stopwatch on the train that one approach owes a call.

    It is `owed` from its first axle until the call, and `timed` once an axle has come in over the
    inner head. `transit` counts the ticks up to that moment. With approach / spacing as p / q,
    `left` is the time to arrival at the measured speed, in units of 1 / q tick: transit * p at the
    inner head, and a tick less on each tick from then on, when the train has `waited`.
    """

    def __init__(
        self, spec: Specification, name: str, approach: Approach, *, slowest: int, ratio: Fraction
    ) -> None:
        self.call = approach.hold.start
        self.inward = approach.outer.inward | approach.inner.inward
        self.stuck = covered_ticks(spec, name, approach) == STUCK_TICKS
        quiet = shadow(
            spec,
            approach.same_train,
            self.inward,
            limit=NEW_TRAIN_TICKS,
            name=f"{name}_quiet_ticks",
            never=True,
        )
        self.first_axle = self.inward & (quiet == NEW_TRAIN_TICKS)

        self.owed, self.timed = Signal(name=f"{name}_owed"), Signal(name=f"{name}_timed")
        self.waited = Signal(name=f"{name}_waited")
        # Each has room to pass its bound, so that a late call cannot hide in a wrap.
        p, q = ratio.as_integer_ratio()
        self.transit = Signal(range(slowest + 2), name=f"{name}_transit_ticks")
        self.left = Signal(range(-q, (slowest + 1) * p + 1), name=f"{name}_left")

        m, step, restart = spec.m, Signal(name=f"{name}_step"), spec.tick & self.call
        self.flight = spec.times(self.transit, p, step=step, restart=restart)
        with m.If(restart):
            m.d.sync += [flag.eq(0) for flag in (self.owed, self.timed, self.waited, self.transit)]
        with m.Elif(spec.tick & self.timed):
            m.d.sync += [self.waited.eq(1), self.left.eq(self.left - q)]
        with m.Elif(spec.tick & self.owed & approach.inner.inward):
            m.d.sync += [self.timed.eq(1), self.left.eq(self.flight)]
        with m.Elif(spec.tick & (self.owed | self.first_axle)):
            m.d.sync += [self.owed.eq(1), self.transit.eq(self.transit + 1)]
            m.d.comb += step.eq(1)


class Timing(Specification):
    @classmethod
    def parts(cls, core: CrossingCore) -> Iterable[str]:
        return core.approaches

    def specify(self, core: CrossingCore) -> None:
        self.ratio = Fraction(
            core.approaches_m[self.part[-1]] / core.head_spacing_m
        ).limit_denominator(4096)
        self.slowest = ticks_within(3.6 * core.head_spacing_m / SLOWEST_KMH)
        self.warning = ticks(core.warning_s)
        approach = core.approaches[self.part]
        train = Train(self, self.part, approach, slowest=self.slowest, ratio=self.ratio)
        self.follow(train, approach)
        if core.fixed_time:
            self.fixed_time(train)
        else:
            self.fixed_distance(train, approach)
        self.leaving(train, approach, approach.clear)

    def follow(self, train: Train, approach: Approach) -> None:
        timing = train.owed & ~train.timed
        self.invariant(
            "phase-follows-the-train",
            (approach.phase == Phase.IDLE) == ~train.owed,
            (approach.phase == Phase.TIMING) == timing,
            (approach.phase == Phase.WAITING) == train.timed,
            implies(~train.owed, train.transit == 0),
            implies(~train.timed, ~train.waited),
            implies(timing, approach.elapsed == train.transit),
        )
        self.invariant(
            "credit-is-the-time-left",
            implies(timing, approach.credit == train.flight),
            implies(train.timed, approach.credit == train.left),
        )
        self.require(
            "the-prediction-never-wraps",
            "The transit time and the time to arrival move by their own steps only",
            holds=self.steps(approach.elapsed, [1], unless=~train.owed)
            & self.steps(approach.credit, [approach.gain, -approach.drain], unless=~train.owed),
            cover=timing & (train.transit == self.slowest),
            distant=True,
        )
        self.require(
            "a-slow-train-is-called",
            f"A first axle is timed or called within {self.slowest} ticks",
            holds=implies(train.owed, train.transit <= self.slowest),
            cover=self.calling(train) & timing & (train.transit == self.slowest),
            distant=True,
        )
        self.require(
            "a-second-train-is-called",
            "A first axle calls at once if the train before it is still awaited",
            holds=implies(train.first_axle & train.owed, train.call),
            cover=train.first_axle & train.owed & self.tick & ~train.stuck,
            distant=True,
        )

    def fixed_time(self, train: Train) -> None:
        p, q = self.ratio.as_integer_ratio()
        warning = self.warning * q
        on_time = self.calling(train) & train.timed
        self.require(
            "the-warning-is-in-time",
            f"The call is at most transit x {self.ratio} - {self.warning} ticks after the trap",
            holds=implies(train.waited, train.left > warning - q),
            cover=on_time & (train.waited | (self.slowest * p <= warning)),
            distant=True,
        )
        self.require(
            "the-warning-is-not-early",
            "Only a second train or a stuck head calls a timed train sooner than that",
            holds=implies(on_time, train.left <= warning),
            cover=on_time,
            distant=True,
        )

    def fixed_distance(self, train: Train, approach: Approach) -> None:
        self.require(
            "the-warning-is-in-time",
            "A train is called no later than the tick on which it reaches the inner head",
            holds=~train.timed,
            cover=self.calling(train) & train.owed & approach.inner.inward,
        )

    def leaving(self, train: Train, approach: Approach, relay: Signal) -> None:
        undisturbed = ~train.owed & ~train.first_axle & ~train.stuck
        self.require(
            "a-leaving-train-starts-nothing",
            "With no train awaited, only a first axle inwards or a stuck head starts or calls",
            holds=implies(undisturbed, ~train.call)
            & implies(self.past(undisturbed), approach.phase == Phase.IDLE),
            cover=self.past(undisturbed & approach.outer.outward & self.tick) & relay,
        )

    def calling(self, train: Train) -> Value:
        """A call on this tick that is due neither to a further train nor to a stuck head."""
        return self.tick & train.call & ~train.first_axle & ~train.stuck

"""The worst that the train being followed could have done since it was last measured."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from hdl.crossing.guarded.predictor import PASS_TICKS
from hdl.crossing.guarded.scale import TRAIN_GAP_M, Scale


class Bounds(wiring.Component):
    """An imagined train that accelerates all it may: the real one is neither faster nor nearer.

    It lives one pass of the predictor in the past. So a measurement, which takes that long to work
    out, is applied at the very moment at which it was taken.

    `limit` brings the speed down to `measured`, and never raises it. `place` sets the distance to
    `at`. `next_speed` and `next_distance` have both applied. `gap_passed` says that the train may
    have run a whole gap between trains since `mark`. While `run` is low the speed is line speed
    and the distance 0.
    """

    def __init__(self, scale: Scale) -> None:
        self.line_speed = scale.line_speed
        # `mark` comes in the present, so the gap loses what a train can run in the meantime.
        self.gap_length = scale.distance(TRAIN_GAP_M) - 2 * scale.line_speed * (PASS_TICKS + 2)
        self.gap = Signal(range(self.gap_length + 1))
        self.speed = Signal(range(scale.line_speed + 1), init=scale.line_speed)
        self.distance = Signal(range(scale.nose_at[0] + 1))
        super().__init__(
            {
                "run": In(1),
                "limit": In(1),
                "measured": In(scale.time_bits + 1),
                "place": In(1),
                "at": In(len(self.distance)),
                "mark": In(1),
                "next_speed": Out(len(self.speed)),
                "next_distance": Out(len(self.distance)),
                "gap_passed": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        with m.If(self.run & self.limit & (self.measured <= self.speed)):
            m.d.comb += self.next_speed.eq(self.measured)
        with m.Elif(self.run & (self.speed < self.line_speed)):
            m.d.comb += self.next_speed.eq(self.speed + 1)
        with m.Else():
            m.d.comb += self.next_speed.eq(self.line_speed)

        stride = 2 * self.speed + 1
        nearer, shorter = (
            Mux(self.run & (left >= 0), left, 0)
            for left in (self.distance - stride, self.gap - stride)
        )
        m.d.comb += [
            self.next_distance.eq(Mux(self.place, self.at, nearer)),
            self.gap_passed.eq(self.gap == 0),
        ]
        m.d.sync += [
            self.speed.eq(self.next_speed),
            self.distance.eq(self.next_distance),
            self.gap.eq(Mux(self.mark, self.gap_length, shorter)),
        ]
        return m

"""From a transit time to speed and arrival, with one subtractor and no multiplier."""

from amaranth import Module, Mux, Signal
from amaranth.lib import enum, wiring
from amaranth.lib.wiring import In, Out

from hdl.crossing.guarded.scale import MOST_TIME_BITS, Scale

PASS_TICKS = MOST_TIME_BITS + 1


class Pass(enum.Enum, shape=3):  # type: ignore[call-arg]
    IDLE = 0
    SPEED = 1  # the spacing over the transit
    STEADY = 2  # the distance over that speed
    RUN_UP = 3  # full acceleration, to line speed or to the road
    CRUISE = 4  # the rest, at line speed


class Predictor(wiring.Component):
    """Four passes of one question: for how long can this speed run within this distance?

    Each pass tries steps of time from the largest power of two down, and takes those that fit. At
    a steady speed that is long division; with the speed growing by each step taken, it is the
    square root, digit by digit. Every answer is rounded down.

    `start` drops a prediction that is under way, and beats `abort`. Each pass takes `PASS_TICKS`,
    whatever the site. On its last tick `result` has its answer and a strobe says which:
    `speed_ready` (the mean over the trap), `steady_ready` or `earliest_ready`. The two times are
    counted from when `distance` was read, one and two passes before.
    """

    def __init__(self, scale: Scale) -> None:
        self.scale = scale
        self.phase = Signal(Pass)
        self.ticks_left = Signal(range(PASS_TICKS))
        self.room = Signal(range(max(scale.nose_at[0], scale.spacing) + 1))
        self.rate = Signal(scale.time_bits)
        super().__init__(
            {
                "start": In(1),
                "abort": In(1),
                "transit": In(range(scale.longest_transit + 1)),
                "distance": In(range(scale.nose_at[0] + 1)),
                "speed": In(range(scale.line_speed + 1)),
                "result": Out(scale.time_bits),
                "speed_ready": Out(1),
                "steady_ready": Out(1),
                "earliest_ready": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bits = self.scale.time_bits

        def begin(phase: object, **loads: object) -> None:
            m.d.sync += [self.phase.eq(phase), self.ticks_left.eq(PASS_TICKS - 1)]
            m.d.sync += [getattr(self, name).eq(value) for name, value in loads.items()]

        ends = self.ticks_left == 0
        m.d.comb += [
            self.speed_ready.eq(ends & (self.phase == Pass.SPEED)),
            self.steady_ready.eq(ends & (self.phase == Pass.STEADY)),
            self.earliest_ready.eq(ends & (self.phase == Pass.CRUISE)),
        ]
        with m.If(self.start):
            begin(Pass.SPEED, room=self.scale.spacing, rate=self.transit, result=0)
        with m.Elif(self.abort | (self.phase == Pass.IDLE)):
            m.d.sync += self.phase.eq(Pass.IDLE)
        with m.Elif(~ends):
            m.d.sync += self.ticks_left.eq(self.ticks_left - 1)
            bit = (self.ticks_left - 1)[: len(self.ticks_left)]
            step = (1 << bit)[:bits]
            gain = Mux(self.phase == Pass.RUN_UP, step, 0)
            covered = ((2 * self.rate + gain) << bit)[: 2 * bits + 1]
            left, faster = self.room - covered, self.rate + gain
            allowed = (self.phase != Pass.RUN_UP) | (faster <= self.scale.line_speed)
            with m.If((bit < bits) & (left >= 0) & allowed):
                m.d.sync += [
                    self.room.eq(left),
                    self.rate.eq(faster),
                    self.result.eq(self.result + step),
                ]
        with m.Elif(self.phase == Pass.SPEED):
            begin(Pass.STEADY, room=self.distance, rate=self.result, result=0)
        with m.Elif(self.phase == Pass.STEADY):
            begin(Pass.RUN_UP, room=self.distance, rate=self.speed, result=0)
        with m.Elif(self.phase == Pass.RUN_UP):
            begin(Pass.CRUISE)
        with m.Else():
            m.d.sync += self.phase.eq(Pass.IDLE)
        return m

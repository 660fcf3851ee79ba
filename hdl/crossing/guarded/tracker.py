"""Follows one train down its approach, and says when the warning can be put off no longer."""

from amaranth import Array, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from hdl.crossing.approach import TRANSIT_BITS
from hdl.crossing.guarded.bounds import Bounds
from hdl.crossing.guarded.predictor import PASS_TICKS, Pass, Predictor
from hdl.crossing.guarded.scale import PLACE_SLACK_M, Scale
from hdl.crossing.guarded.stopwatch import Stopwatch
from hdl.timebase import ticks


class Tracker(wiring.Component):
    """One is enough for a track: a second train within the first's approach calls the warning.

    `begin` marks the first axle into an empty approach. From then on `inward` must be that
    approach's counts, a bit for each head of its traps from the outermost in, and `give_up` any
    count outwards or other reason to stop following. Speeds are taken at the innermost trap
    reached: a train is rigid, so the traps behind have nothing more to tell.

    `earliest` is the least number of ticks in which the train could reach the road; it counts
    down to 0 whatever else happens. `waiting` is high while the train is followed and neither that
    nor its arrival at a steady speed calls for the warning. `overspeed` and `too_quick` are strobes
    for a train outside the envelope. `first_transit` is a read-out, held from the first axle's
    measurement to the next `begin`.
    """

    def __init__(self, scale: Scale) -> None:
        self.scale = scale
        self.stopwatch = Stopwatch(longest=scale.longest_transit, axles=scale.axles_in_trap)
        self.bounds = Bounds(scale)
        self.predictor = Predictor(scale)
        self.following = Signal()
        self.trap = Signal(range(len(scale.traps_m)))
        self.placed = Signal()  # the first axle has left that trap
        # What the reading now in the predictor is good for: the train's place, and its speed.
        self.placing, self.trusted = Signal(), Signal()
        self.live = Signal()  # following, and not about to begin on another train
        self.steady = Signal(scale.time_bits)
        self.next_steady = Signal(scale.time_bits)
        heads = 2 * len(scale.traps_m)
        super().__init__(
            {
                "begin": In(1),
                "inward": In(heads),
                "give_up": In(1),
                "earliest": Out(scale.time_bits),
                "waiting": Out(1),
                "overspeed": Out(1),
                "too_quick": Out(1),
                "first_transit": Out(TRANSIT_BITS),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.stopwatch = self.stopwatch
        m.submodules.bounds = self.bounds
        m.submodules.predictor = self.predictor
        self._follow(m)
        self._check_speed(m)
        self._count_down(m)
        return m

    def _follow(self, m: Module) -> None:
        scale, stopwatch, bounds, predictor = (
            self.scale,
            self.stopwatch,
            self.bounds,
            self.predictor,
        )
        outer, inner = self.inward[0::2], self.inward[1::2]
        m.d.comb += self.live.eq(self.following & ~self.begin)
        reaches_next = self.live & (outer >> 1).bit_select(self.trap, 1)
        first_axle = ~self.placed & (self.trap == 0)
        # After too long a gap this may be another train's axle, whose speed proves nothing.
        stranger = inner[0] & bounds.gap_passed & ~first_axle
        lost = self.give_up | stopwatch.spoilt | stranger
        measures = stopwatch.leave & ~stopwatch.clear & ~lost
        # If the axle behind could have crossed the trap by now, one lost or added pulse would make
        # a fast train read as a slow one. Such a reading is passed over.
        certain = stopwatch.ages[1] < scale.shortest_transit
        starts = measures & (certain | ~self.placed) & (predictor.phase != Pass.SPEED)
        # A false pulse may reach the next trap while a reading is still in the predictor.
        read_at = Mux(self.placed, self.trap, self.trap - 1)[: len(self.trap)]
        nose_at = Array(Const(at, len(bounds.at)) for at in scale.nose_at)[read_at]
        m.d.comb += [
            stopwatch.clear.eq(~self.live | reaches_next),
            stopwatch.enter.eq(
                self.begin | reaches_next | self.live & outer.bit_select(self.trap, 1)
            ),
            stopwatch.leave.eq(inner.bit_select(self.trap, 1)),
            bounds.run.eq(self.live),
            bounds.mark.eq(inner[0] & self.live),
            bounds.place.eq(self.live & self.placing & predictor.speed_ready),
            bounds.at.eq(nose_at),
            predictor.start.eq(starts),
            predictor.abort.eq(~self.live | predictor.speed_ready & ~self.trusted),
            # The true transit may be a tick shorter than the count.
            predictor.transit.eq(stopwatch.transit - 1),
            predictor.distance.eq(bounds.next_distance),
            predictor.speed.eq(bounds.next_speed),
        ]
        with m.If(bounds.place & (bounds.distance > nose_at + scale.distance(PLACE_SLACK_M))):
            m.d.comb += self.too_quick.eq(1)

        with m.If(starts):
            m.d.sync += [self.placing.eq(~self.placed), self.trusted.eq(certain)]

        with m.If(self.begin):
            m.d.sync += [self.following.eq(1), self.trap.eq(0), self.placed.eq(0)]
        with m.Elif(lost):
            m.d.sync += self.following.eq(0)
        with m.Elif(reaches_next):
            m.d.sync += [self.trap.eq(self.trap + 1), self.placed.eq(0)]
        with m.Elif(measures):
            m.d.sync += self.placed.eq(1)

        with m.If(self.begin):
            m.d.sync += self.first_transit.eq(0)
        with m.Elif(measures & first_axle):
            m.d.sync += self.first_transit.eq(stopwatch.transit)

    def _check_speed(self, m: Module) -> None:
        scale, bounds, predictor = self.scale, self.bounds, self.predictor
        mean, transit = predictor.result, predictor.rate
        # The train may have gained speed over the second half of the transit. The 3 makes up for
        # the tick and two roundings down.
        m.d.comb += bounds.measured.eq(mean + (transit >> 1) + 3)
        with m.If(self.live & self.trusted & predictor.speed_ready):
            m.d.comb += bounds.limit.eq(1)
            with m.If(mean > scale.line_speed + scale.speed_slack):
                m.d.comb += self.overspeed.eq(1)
            with m.Elif(mean > bounds.speed + scale.speed_slack):
                m.d.comb += self.too_quick.eq(1)

    def _count_down(self, m: Module) -> None:
        scale, predictor = self.scale, self.predictor
        # Both times take effect together, or a call would light the display with a stale one.
        with m.If(predictor.steady_ready):
            m.d.sync += self.next_steady.eq(predictor.result)
        # The imagined train was already a pass in the past when the predictor read it.
        for left, fresh, at_first in (
            (self.earliest, predictor.result - (3 * PASS_TICKS + 1), scale.horizon),
            (self.steady, self.next_steady - (4 * PASS_TICKS + 1), 2**scale.time_bits - 1),
        ):
            with m.If(self.begin):
                m.d.sync += left.eq(at_first)
            with m.Elif(predictor.earliest_ready & self.following):
                m.d.sync += left.eq(Mux(fresh >= 0, fresh, 0))
            with m.Elif(left != 0):
                m.d.sync += left.eq(left - 1)
        # With nobody to read it, it need not keep the logic busy.
        with m.If(~self.begin & (~self.following | (self.earliest == 0))):
            m.d.sync += self.steady.eq(0)
        m.d.comb += self.waiting.eq(
            self.following
            & (self.earliest > scale.call_at)
            & (self.steady > ticks(scale.warning_s))
        )

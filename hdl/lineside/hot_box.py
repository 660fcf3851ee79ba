"""The hot box detector."""

from collections.abc import Mapping

from amaranth import Module, Mux, Signal, Value

from hdl.core import Port
from hdl.counters import Timer, UpDown
from hdl.line.codes import FREE, STOP
from hdl.lineside.parts import WORD_BITS, rises
from hdl.lineside.unit import BIT_IN, BIT_OUT, FLAG, LIMIT, Unit

SHUTTER_S = 20
AXLE_BITS = 10
MOST_BELOW_AMBIENT = 10


class HotBoxCore(Unit):
    """An axle opens the `shutter`, and is owed one reading of `left`, `right` and `ambient`.

    A box `warm` or more above ambient slows the trains, and one `hot` or more stops them, until
    `release`. `axle` and `right_side` then tell the hottest. An axle that gets no reading before
    the next, or before the shutter closes, is a `fault`, and stops them too. So is a box that
    reads far below ambient, as a dead sensor does.
    """

    def __init__(self, *, name: str, warm: int, hot: int, slow_code: int) -> None:
        self.warm, self.hot, self.slow_code = warm, hot, slow_code
        self.shutter = Timer(duration_s=SHUTTER_S)
        self.axles = UpDown(most=2**AXLE_BITS - 1)
        self.owed = Signal()
        self.hottest = Signal(WORD_BITS)
        pins = dict.fromkeys(["left", "right", "ambient"], Port("in", WORD_BITS))
        pins |= {"valid": Port("in"), "release": BIT_IN, "shutter": BIT_OUT}
        pins |= {"axle": Port("out", AXLE_BITS), "right_side": Port("out")}
        super().__init__(
            name, pins | {"alarm": FLAG, "fault": FLAG, "limit": LIMIT}, heads=("head",)
        )

    def behave(self, m: Module) -> Mapping[str, Value]:
        m.submodules.shutter_timer = self.shutter
        m.submodules.axles = self.axles
        head = self.heads["head"].axles
        passes = head.inward | head.outward
        reads = rises(m, self.seen("valid"), "valid") & self.owed
        m.d.comb += [
            self.shutter.start.eq(passes),
            self.axles.up.eq(passes),
            self.axles.clear.eq(~self.shutter.running & ~passes),
        ]
        m.d.sync += self.owed.eq(passes | self.owed & self.shutter.running & ~reads)
        unread = self.owed & ~reads & (passes | ~self.shutter.running)

        left, right = self.seen("left"), self.seen("right")
        rise = Mux(right > left, right, left) - self.seen("ambient")
        least = self.seen("ambient") - MOST_BELOW_AMBIENT
        unread |= reads & ((left < least) | (right < least))
        release = self.pressed(m, "release")
        axle, right_side = Signal(AXLE_BITS, name="hottest_axle"), Signal(name="hottest_right")
        with m.If(reads & (rise >= self.warm) & (rise > self.hottest)):
            m.d.sync += [
                self.hottest.eq(rise),
                axle.eq(self.axles.count),
                right_side.eq(right > left),
            ]
        with m.Elif(release):
            m.d.sync += [self.hottest.eq(0), axle.eq(0), right_side.eq(0)]

        warm = self.trip(m, "warm", cause=reads & (rise >= self.warm), release=release)
        hot = self.trip(m, "hot", cause=reads & (rise >= self.hot), release=release)
        fault = self.trip(m, "unread", cause=unread | self._stuck(m, head.covered), release=release)
        return {
            "shutter": self.shutter.running,
            "axle": axle,
            "right_side": right_side,
            "alarm": warm,
            "fault": fault,
            "limit": Mux(hot | fault, STOP, Mux(warm, self.slow_code, FREE)),
        }

    def _stuck(self, m: Module, covered: Value) -> Value:
        """A head that stays covered, as an open input is, would let trains by unread."""
        m.submodules.passing = passing = Timer(duration_s=1, started=True)
        m.d.comb += passing.start.eq(~covered)
        return ~passing.running

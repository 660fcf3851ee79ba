"""The whole logic of a crossing."""

from amaranth import Cat, EnableInserter, Module
from amaranth.lib.wiring import connect

from hdl.core import Core, Port
from hdl.crossing.approach import Approach
from hdl.crossing.display import Display
from hdl.crossing.pins import LEDS, SIDES, display_pins, probe_pins
from hdl.crossing.tally import Tally
from hdl.heads import Head, add_heads, head_pins
from hdl.inputs import InputFilter


class CrossingCore(Core):
    """An approach controller for each side of each track, and the display they share.

    The two are joined only outside, through the relay unit, so no fault of the display can reach
    the warning. docs/gateware.md lists the ports.
    """

    def __init__(
        self,
        *,
        approach_m: float = 1000,
        head_spacing_m: float = 3,
        warning_s: float = 30,
        tracks: int = 1,
        fixed_time: bool = True,
        display_rc: tuple[float, float, float] | None = None,
    ) -> None:
        if tracks not in (1, 2):
            raise ValueError(f"A crossing must have 1 or 2 tracks, not {tracks}")
        self.approach_m, self.head_spacing_m = approach_m, head_spacing_m
        self.warning_s, self.fixed_time = warning_s, fixed_time
        self.tallies = {f"t{number + 1}": Tally() for number in range(tracks)}
        self.approaches = {
            f"{track}_{side}": Approach(
                approach_m=approach_m,
                head_spacing_m=head_spacing_m,
                warning_s=warning_s,
                fixed_time=fixed_time,
            )
            for track in self.tallies
            for side in SIDES
        }
        self.heads = {
            f"{name}1_{place}": Head() for name in self.approaches for place in ("outer", "inner")
        }
        self.feeds = InputFilter(width=2)
        self.display = Display(step_s=warning_s / len(LEDS), rc=display_rc)

        pins = head_pins(self.heads)
        pins |= {f"feed_{side}": Port("in", safe=0) for side in SIDES}
        pins |= {f"{name}xc": Port("out", safe=0) for name in self.approaches}
        super().__init__(pins | display_pins() | probe_pins(self.approaches))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        add_heads(m, self, self.heads)

        for name, approach in self.approaches.items():
            m.submodules[f"{name}_approach"] = approach
            connect(m, self.heads[f"{name}1_outer"].axles, approach.outer)
            connect(m, self.heads[f"{name}1_inner"].axles, approach.inner)
            m.d.comb += self.port(f"{name}xc").eq(approach.clear)
            m.d.comb += self.port(f"{name}_transit").eq(approach.transit)

        for track, tally in self.tallies.items():
            m.submodules[f"{track}_tally"] = tally
            for side in SIDES:
                connect(m, self.heads[f"{track}_{side}1_outer"].axles, getattr(tally, side))
                m.d.comb += self.port(f"{track}_{side}_axles").eq(getattr(tally, f"{side}_axles"))

        m.submodules.feeds = self.feeds
        m.submodules.display = display = self.display
        m.d.comb += [
            self.feeds.pins.eq(Cat(self.feed_a, self.feed_b)),
            Cat(display.feed_a, display.feed_b).eq(self.feeds.level),
            Cat(self.port(led) for led in LEDS).eq(display.leds),
            self.arrow_a.eq(display.arrow_a),
            self.arrow_b.eq(display.arrow_b),
        ]
        return EnableInserter(self.tick)(m)

"""The whole logic of a guarded crossing."""

from functools import reduce
from operator import or_

from amaranth import Cat, EnableInserter, Module, Mux
from amaranth.lib.wiring import connect

from hdl.core import Core, Port
from hdl.crossing.guarded.display import HonestDisplay
from hdl.crossing.guarded.read_back import ReadBack
from hdl.crossing.guarded.scale import Scale
from hdl.crossing.guarded.track import Track
from hdl.crossing.pins import LEDS, SIDES, display_pins, probe_pins
from hdl.crossing.tally import Tally
from hdl.heads import Head, add_heads, head_pins
from hdl.inputs import InputFilter


class GuardedCore(Core):
    """A controller for each track, and the display, which only reads from them.

    From reset each track is at fault, with the road closed, until an operator has reset it and a
    train has swept it. docs/gateware.md lists the ports.
    """

    def __init__(
        self,
        *,
        scale: Scale | None = None,
        tracks: int = 1,
        setting_back: bool = True,
        read_back: bool = False,
        barriers: bool = True,
    ) -> None:
        if tracks not in (1, 2):
            raise ValueError(f"A crossing must have 1 or 2 tracks, not {tracks}")
        self.scale = scale = scale or Scale()
        self.tracks = {f"t{n + 1}": Track(scale, setting_back=setting_back) for n in range(tracks)}
        self.tallies = {track: Tally() for track in self.tracks}
        self.resets = {track: InputFilter(width=1) for track in self.tracks}
        traps = range(1, len(scale.traps_m) + 1)
        self.places = [f"{trap}_{end}" for trap in traps for end in ("outer", "inner")]
        self.places += ["_release", "_road"] if scale.setting_back_mps else ["_road"]
        approaches = [f"{track}_{side}" for track in self.tracks for side in SIDES]
        self.heads = {approach + place: Head() for approach in approaches for place in self.places}
        self.display = HonestDisplay(scale, tracks=tracks)

        pins = head_pins(self.heads)
        for track in self.tracks:
            pins[f"{track}_reset"] = Port("in", safe=0)
            pins[f"{track}_xc"] = Port("out", safe=0)
            pins[f"{track}_fault"] = Port("out", 3, safe=0b111)
        self.read_back = ReadBack(list(self.tracks), barriers=barriers) if read_back else None
        if self.read_back:
            pins |= dict.fromkeys(self.read_back.names, Port("in", safe=0))
            pins["read_back_fault"] = Port("out", safe=1)
        super().__init__(pins | display_pins() | probe_pins(approaches))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        add_heads(m, self, self.heads)

        clear = Cat(track.clear for track in self.tracks.values())
        for name, track in self.tracks.items():
            m.submodules[name] = track
            m.submodules[f"{name}_tally"] = tally = self.tallies[name]
            m.submodules[f"{name}_button"] = button = self.resets[name]
            m.d.comb += [
                button.pins.eq(self.port(f"{name}_reset")),
                track.reset.eq(button.level),
                track.closed.eq(~clear.all()),
                track.deep.eq(Cat(self.heads[f"{name}_{side}1_outer"].deep for side in SIDES)),
                self.port(f"{name}_xc").eq(track.clear),
                self.port(f"{name}_fault").eq(track.fault),
            ]
            for bit, side in enumerate(SIDES):
                heads = [self.heads[f"{name}_{side}{place}"].axles for place in self.places]
                for head, port in zip(heads, getattr(track, side), strict=True):
                    connect(m, head, port)
                connect(m, heads[0], getattr(tally, side))
                transit = Mux(track.owner[bit], track.tracker.first_transit, 0)
                m.d.comb += [
                    self.port(f"{name}_{side}_axles").eq(getattr(tally, f"{side}_axles")),
                    self.port(f"{name}_{side}_transit").eq(transit),
                ]

        if monitor := self.read_back:
            m.submodules.read_back = monitor
            m.d.comb += [
                monitor.pins.eq(Cat(map(self.port, monitor.names))),
                monitor.clear.eq(clear),
                monitor.reset.eq(Cat(button.level for button in self.resets.values()).any()),
                self.port("read_back_fault").eq(monitor.shown),
                *(track.failed.eq(monitor.fault) for track in self.tracks.values()),
            ]

        m.submodules.display = display = self.display
        tracks = self.tracks.values()
        m.d.comb += [
            display.showing.eq(reduce(or_, (track.showing for track in tracks))),
            Cat(display.earliest).eq(Cat(track.earliest for track in tracks)),
            Cat(self.port(led) for led in LEDS).eq(display.leds),
            Cat(self.arrow_a, self.arrow_b).eq(display.arrows),
        ]
        return EnableInserter(self.tick)(m)

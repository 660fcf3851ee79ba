"""A crossing's layout, and the trains that run through it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import Literal

from twin.crossing.amplifier import Amplifier
from twin.crossing.limits import RuleSet
from twin.crossing.road import BarrierTimes
from twin.motion import Motion
from twin.stock import Axles, length_m

Side = Literal["a", "b"]
SIDES: tuple[Side, Side] = ("a", "b")
LEDS = 10
ROAD_HEAD_M = 10.0  # assumed: guarded's heads at the road stand clear of the longest overhang


def opposite(side: Side) -> Side:
    return "b" if side == "a" else "a"


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What each side has of its own. Its line speed is that of trains running towards the road."""

    approach_m: float = 1000.0
    line_speed_mps: float = 130 / 3.6
    extra_traps_m: tuple[float, ...] = ()
    signal_m: float = 0.0  # from a protecting signal to the road, if there is one


@dataclass(frozen=True, kw_only=True)
class Site(Layout):
    """The defaults are the paper's site.

    The layout in its own fields is side A's, and B's too unless `side_b` is given. Whatever needs a
    side's figures asks for them with `on`. `one_way` has each track that is worked from one side
    only, with that side.
    """

    side_b: Layout | None = None
    one_way: tuple[tuple[str, Side], ...] = ()
    head_spacing_m: float = 3.0
    road_width_m: float = 10.0
    warning_s: float = 30.0
    min_warning_s: float = 20.0
    tracks: int = 1
    detection: Literal["track-circuit", "point-detector"] = "track-circuit"
    wiring: Literal["direct", "repeaters", "shared-release"] = "direct"
    policy: Literal["fixed-time", "fixed-distance", "guarded"] = "fixed-time"
    channels: int = 1
    barriers: bool = True
    barrier: BarrierTimes = field(default_factory=BarrierTimes)
    amplifier: Amplifier | None = None
    rule_set: RuleSet | None = None
    max_warning_s: float = inf
    max_accel_mps2: float = 0.5
    setting_back: bool = True
    setting_back_mps: float = 0.0  # with no limit below line speed, there is no release head
    min_open_s: float = 0.0
    max_standing_s: float = 1200.0
    awaits_standing: bool = False  # whether a run lasts until that time is up
    read_back: bool = False
    relays: str | None = field(default=None, repr=False)  # the diagram of a user's own circuit
    sensor_m: float = 0.15  # the stretch of rail on which one element of a head sees a wheel

    def on(self, side: Side) -> "Site":
        """The site as if both sides were laid out as this one is."""
        return self._views[side] if self.side_b else self

    @cached_property
    def _views(self) -> "dict[Side, Site]":
        own = replace(self, side_b=None)
        return {"a": own, "b": replace(own, **vars(self.side_b))}

    def sides(self, track: str) -> tuple[Side, ...]:
        """The sides from which this track's trains are meant to come."""
        return self._one_way.get(track, SIDES)

    @cached_property
    def _one_way(self) -> dict[str, tuple[Side, ...]]:
        return {track: (side,) for track, side in self.one_way}

    @property
    def approaches(self) -> list[tuple[str, Side]]:
        return [(track, side) for track in self.track_names for side in self.sides(track)]

    @property
    def worked(self) -> "dict[Side, Site]":
        """Each side from which some track is worked, as `on` gives it."""
        used = {side for _, side in self.approaches}
        return {side: self.on(side) for side in SIDES if side in used}

    @property
    def signals(self) -> list[tuple[str, Side]]:
        """The approaches that have a protecting signal."""
        return [(track, side) for track, side in self.approaches if self.on(side).signal_m]

    @property
    def outermost_m(self) -> float:
        """From the near edge of the road to the first head that a train meets."""
        return self.approach_m + self.head_spacing_m

    @property
    def traps_m(self) -> tuple[float, ...]:
        """From each trap's inner head to the road, outermost first."""
        return self.approach_m, *sorted(self.extra_traps_m, reverse=True)

    @property
    def step_s(self) -> float:
        """The time that one LED stands for."""
        return self.warning_s / LEDS

    @property
    def track_names(self) -> list[str]:
        return [f"t{number + 1}" for number in range(self.tracks)]


@dataclass(frozen=True)
class Visit:
    """One stay of a train on the road, which it reaches from `side`."""

    side: Side
    arrival_s: float
    cleared_s: float


@dataclass(frozen=True, kw_only=True)
class Train:
    """`motion` places the nose past the near edge of the road, so it starts out negative.

    It is on the rails from `joins_s` until `leaves_s`. One that `heeds_signals` has a driver who
    stops for them; the others do as the scenario says.
    """

    name: str
    axles_m: Axles
    side: Side
    track: str
    motion: Motion
    joins_s: float = -inf
    leaves_s: float = inf
    heeds_signals: bool = False

    @property
    def start_s(self) -> float:
        """When the first axle reaches the outermost head, or the train joins the rails."""
        return self.motion.pieces[0].start_s

    @cached_property
    def length_m(self) -> float:
        return length_m(self.axles_m)

    def spans(self, from_m: float, to_m: float) -> list[tuple[float, float]]:
        """The stretches of time that the nose spends on the rails between two places."""
        return self.spans_of_each([(from_m, to_m)])

    def spans_of_each(self, stretches_m: list[tuple[float, float]]) -> list[tuple[float, float]]:
        spans = self.motion.spans_of_each(stretches_m)
        if self.joins_s == -inf and self.leaves_s == inf:
            return spans
        cut = ((max(start_s, self.joins_s), min(end_s, self.leaves_s)) for start_s, end_s in spans)
        return [(start_s, end_s) for start_s, end_s in cut if start_s < end_s]

    def visits(self, site: Site) -> list[Visit]:
        """More than one where the train sets back over the road."""
        middle_m = (site.road_width_m + self.length_m) / 2
        return [
            Visit(
                self.side if self.motion.position_at(arrival_s) < middle_m else opposite(self.side),
                arrival_s,
                cleared_s,
            )
            for arrival_s, cleared_s in self.spans(0, site.road_width_m + self.length_m)
        ]

    def stays(self, site: Site, margin_m: float = 1.0) -> list[tuple[float, float]]:
        """The stretches of time in which some part of the train is between the outermost heads."""
        near_m, far_m = (
            site.on(side).outermost_m + margin_m for side in (self.side, opposite(self.side))
        )
        return self.spans(-near_m, site.road_width_m + far_m + self.length_m)

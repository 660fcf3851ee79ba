"""A crossing's layout, and the trains that run through it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from twin.motion import Motion
from twin.stock import Axles, length_m

Side = Literal["a", "b"]
SIDES: tuple[Side, Side] = ("a", "b")
LEDS = 10
ROAD_HEAD_M = 10.0  # assumed: guarded's heads at the road stand clear of the longest overhang


def opposite(side: Side) -> Side:
    return "b" if side == "a" else "a"


@dataclass(frozen=True, kw_only=True)
class Site:
    """Both sides and all tracks are laid out alike. The defaults are the paper's site."""

    approach_m: float = 1000.0
    line_speed_mps: float = 130 / 3.6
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
    max_accel_mps2: float = 0.5
    extra_traps_m: tuple[float, ...] = ()
    setting_back: bool = True
    setting_back_mps: float = 0.0  # with no limit below line speed, there is no release head
    min_open_s: float = 0.0
    max_standing_s: float = 1200.0
    awaits_standing: bool = False  # whether a run lasts until that time is up
    read_back: bool = False
    relays: str | None = field(default=None, repr=False)  # the diagram of a user's own circuit
    sensor_m: float = 0.15  # the stretch of rail on which one element of a head sees a wheel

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
    """`motion` places the nose past the near edge of the road, so it starts out negative."""

    name: str
    axles_m: Axles
    side: Side
    track: str
    motion: Motion

    @property
    def start_s(self) -> float:
        """When the first axle reaches the outermost head."""
        return self.motion.pieces[0].start_s

    @cached_property
    def length_m(self) -> float:
        return length_m(self.axles_m)

    def visits(self, site: Site) -> list[Visit]:
        """More than one where the train sets back over the road."""
        middle_m = (site.road_width_m + self.length_m) / 2
        return [
            Visit(
                self.side if self.motion.position_at(arrival_s) < middle_m else opposite(self.side),
                arrival_s,
                cleared_s,
            )
            for arrival_s, cleared_s in self.motion.spans(0, site.road_width_m + self.length_m)
        ]

    def stays(self, site: Site, margin_m: float = 1.0) -> list[tuple[float, float]]:
        """The stretches of time in which some part of the train is between the outermost heads."""
        reach_m = site.outermost_m + margin_m
        return self.motion.spans(-reach_m, site.road_width_m + reach_m + self.length_m)

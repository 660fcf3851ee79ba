"""One side of a guarded site in the gateware's own units.

A speed is the number of ticks that full acceleration takes to reach it, so that accelerating adds
1 a tick. Distance is scaled to match: a tick at speed u then covers 2u + 1, and the distance from
speed u to speed w is w*w - u*u.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from math import ceil, floor, isqrt

from hdl.crossing.signal import CALL_MARGIN_S, NOSE_M
from hdl.timebase import TICK_HZ, ticks, ticks_within

TRAIN_GAP_M = 30
PLACE_SLACK_M = 1
SLOWEST_KMH = 4.95
DISPLAY_MARGIN_S = 0.002
MOST_TIME_BITS = 29
AXLE_PITCH_M = 0.7
ROAD_HEAD_M = 10
OPENING_MARGIN_S = 0.5
_FIELDS_ALWAYS_SHOWN = 6


@dataclass(frozen=True, kw_only=True)
class Scale:
    """`traps_m` holds the distance from each trap's inner head to the road, outermost first.

    `release_m` is that of the release head, if there is one. It goes with `setting_back_mps`.
    """

    traps_m: tuple[float, ...] = (1000,)
    head_spacing_m: float = 3
    line_speed_mps: float = 130 / 3.6
    max_accel_mps2: float = 0.5
    warning_s: float = 30
    min_warning_s: float = 20
    min_open_s: float = 0
    max_standing_s: float = 1200
    release_m: float = 0
    setting_back_mps: float = 0

    def __repr__(self) -> str:
        """A board's mark is made from this, so a later field is shown only if it is used."""
        shown = (
            f"{each.name}={getattr(self, each.name)!r}"
            for number, each in enumerate(fields(self))
            if number < _FIELDS_ALWAYS_SHOWN or getattr(self, each.name) != each.default
        )
        return f"Scale({', '.join(shown)})"

    def __post_init__(self) -> None:
        if not 1 <= len(self.traps_m) <= 4 or list(self.traps_m) != sorted(self.traps_m)[::-1]:
            raise ValueError(f"A side must have 1 to 4 traps, outermost first, not {self.traps_m}")
        if self.horizon <= self.call_at:
            raise ValueError(f"An approach of {self.traps_m[0]} m is too short for the guarantee")
        if self.time_bits > MOST_TIME_BITS:
            raise ValueError(f"An acceleration of {self.max_accel_mps2} m/s2 is too low to count")
        needed_m = self.setting_back_mps * (self.min_warning_s + CALL_MARGIN_S) + NOSE_M
        if self.setting_back_mps and not needed_m - 1e-6 <= self.release_m < self.traps_m[-1]:
            raise ValueError(f"The release head must be inside the traps, from {needed_m:g} m on")

    @property
    def axles_in_trap(self) -> int:
        return floor(self.head_spacing_m / AXLE_PITCH_M + 1e-9) + 1

    @property
    def quickest_return_s(self) -> float:
        """From the release head to the road head, less 2 %."""
        return 0.98 * (self.release_m - ROAD_HEAD_M) / self.setting_back_mps

    def distance(self, length_m: float) -> int:
        return floor(2 * length_m / self.max_accel_mps2 * TICK_HZ**2)

    @cached_property
    def line_speed(self) -> int:
        return ceil(self.line_speed_mps / self.max_accel_mps2 * TICK_HZ)

    @cached_property
    def spacing(self) -> int:
        return self.distance(self.head_spacing_m)

    @cached_property
    def nose_at(self) -> list[int]:
        """For each trap, the least distance from nose to road as the first axle leaves it."""
        return [self.distance(trap_m - NOSE_M) for trap_m in self.traps_m]

    @cached_property
    def horizon(self) -> int:
        """The least time from the outermost head to the road."""
        return (self.nose_at[0] + self.spacing) // (2 * self.line_speed)

    @cached_property
    def call_at(self) -> int:
        return ticks(self.min_warning_s + CALL_MARGIN_S)

    @cached_property
    def hold_at(self) -> int:
        """A train whose earliest arrival is further off than this leaves time for an opening."""
        called_s = max(self.warning_s, self.min_warning_s + CALL_MARGIN_S)
        return ticks(called_s + self.min_open_s + OPENING_MARGIN_S)

    @cached_property
    def speed_slack(self) -> int:
        """What three ticks of transit are worth at line speed. Sound readings differ by less."""
        return 3 * self.line_speed * 2 * self.line_speed // self.spacing

    @cached_property
    def shortest_transit(self) -> int:
        """2 % under that at line speed, which allows for the tick."""
        return -(-49 * self.spacing // (100 * self.line_speed))

    @cached_property
    def longest_transit(self) -> int:
        """The least that is too slow to be timed."""
        return ticks_within(3.6 * self.head_spacing_m / SLOWEST_KMH) + 1

    @cached_property
    def time_bits(self) -> int:
        """Enough for any speed, and for the latest earliest arrival with a warning on top."""
        slowest = self.line_speed + self.nose_at[0] // (2 * self.line_speed)
        return (
            slowest + self.speed_slack + ticks(self.warning_s) + self.longest_transit
        ).bit_length()

    @cached_property
    def release_trap(self) -> int:
        """The trap, from 1 at the outermost, that can serve in the place of a release head.

        Beyond it, a train that stops and comes back meets a head while there is still time.
        """
        for trap in range(1, len(self.traps_m)):
            run_up = self.nose_at[trap - 1] - self.nose_at[trap]
            speed = min(isqrt(run_up), self.line_speed)
            top_speed = min(speed + self.call_at, self.line_speed)
            cruise = speed + self.call_at - top_speed
            reach = top_speed**2 - speed**2 + 2 * top_speed * cruise
            if reach > self.nose_at[trap] + self.spacing:
                return trap
        return len(self.traps_m)

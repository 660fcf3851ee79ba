"""The guarded policy for one steady train, as a formula. Distances are those of its first axle."""

from itertools import pairwise
from math import inf

from twin.crossing import reach
from twin.crossing.envelope import LEAST_TRAIN_GAP_M
from twin.crossing.guarded.follower import QUICKEST_SHARE
from twin.crossing.site import Site
from twin.stock import Axles

_SPARE_M = 2  # so that a small error does not call the warning just before a reading


def first_reading_m(site: Site, axles_m: Axles, speed_mps: float) -> float:
    """How far past a trap the train must get for that trap to put the warning off."""
    return _readings_m(site, axles_m, speed_mps)[0] + _SPARE_M


def call_distance_m(site: Site, axles_m: Axles, speed_mps: float, trap_m: float) -> float:
    """How far from the road the warning is called, if this trap is the last that it reaches."""
    gain_mps = site.max_accel_mps2 * site.head_spacing_m / speed_mps / 2
    most_mps = min(speed_mps + gain_mps, site.line_speed_mps)
    readings_m = _readings_m(site, axles_m, speed_mps)
    # Until the first reading, the imagined train may be at line speed.
    unread_m = readings_m[0] * site.line_speed_mps / speed_mps
    if trap_m == site.approach_m and unread_m >= LEAST_TRAIN_GAP_M:
        return trap_m - readings_m[0]
    left_m = trap_m - reach.NOSE_ALLOWANCE_M - unread_m
    for run_m, next_m in pairwise([*readings_m, inf]):
        wait_s = min(
            reach.earliest_s(site, left_m, most_mps) - reach.call_ahead_s(site),
            left_m / speed_mps - site.warning_s,
        )
        if wait_s * speed_mps < next_m - run_m:
            break
        imagined_m = reach.reach_m(site, (next_m - run_m) / speed_mps, most_mps)
        if trap_m == site.approach_m and imagined_m >= LEAST_TRAIN_GAP_M:
            return trap_m - next_m  # The next axle is taken for another train's.
        left_m -= imagined_m
    return trap_m - run_m - max(wait_s, 0) * speed_mps


def _readings_m(site: Site, axles_m: Axles, speed_mps: float) -> list[float]:
    """An axle gives none if the one behind has been in the trap long enough to cross it."""
    crossed_m = site.head_spacing_m * (1 - QUICKEST_SHARE * speed_mps / site.line_speed_mps)
    return [
        axle_m - axles_m[0]
        for axle_m, behind_m in pairwise([*axles_m, inf])
        if behind_m - axle_m > crossed_m
    ]

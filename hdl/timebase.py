"""The one place where seconds become ticks."""

from math import ceil, floor

TICK_HZ = 10_000
_ROUNDING = 1e-6


def ticks(duration_s: float) -> int:
    """The whole number of ticks nearest to a duration: half a tick off at most."""
    if not duration_s * TICK_HZ >= 1:
        raise ValueError(
            f"A duration must be at least one tick ({1 / TICK_HZ} s), not {duration_s}"
        )
    return round(duration_s * TICK_HZ)


def ticks_within(duration_s: float) -> int:
    """The most ticks that are no longer than a duration."""
    return floor(duration_s * TICK_HZ + _ROUNDING)


def ticks_to_cover(duration_s: float) -> int:
    """The fewest ticks that are no shorter than a duration."""
    return ceil(duration_s * TICK_HZ - _ROUNDING)

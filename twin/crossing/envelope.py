"""The envelope: what a site assumes of its trains. It counts only while they are in the site."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf

from twin.crossing.site import Site, Train

MOST_OVERHANG_M = 5.0
MOST_AXLE_GAP_M = 25.0
LEAST_TRAIN_GAP_M = 30.0

_ROUNDING = 1 + 1e-9


def outside_envelope(site: Site, trains: Sequence[Train]) -> dict[str, str]:
    """The trains that are outside it, by name, each with the first reason."""
    reasons = {train.name: next(_excesses(site, train), "") for train in trains}
    queue = sorted(trains, key=lambda train: (train.track, train.side, train.start_s))
    for ahead, behind in pairwise(queue):
        gap_m = ahead.motion.position_at(behind.start_s) - ahead.axles_m[-1] + site.outermost_m
        same_way = (ahead.track, ahead.side) == (behind.track, behind.side)
        if same_way and 0 <= gap_m * _ROUNDING < LEAST_TRAIN_GAP_M and not reasons[behind.name]:
            reasons[behind.name] = (
                f"it enters {gap_m:.1f} m behind {ahead.name}, and the least is "
                f"{LEAST_TRAIN_GAP_M:g}"
            )
    return {name: reason for name, reason in reasons.items() if reason}


def inside_envelope(site: Site, train: Train) -> bool:
    return not any(_excesses(site, train))


def _excesses(site: Site, train: Train) -> Iterator[str]:
    """Braking may be as hard as it likes."""
    speeds_mps, accels_mps2 = [0.0], [0.0]
    pieces = train.motion.pieces
    ends_s = [*(piece.start_s for piece in pieces[1:]), inf]
    for enters_s, leaves_s in train.stays(site):
        for piece, end_s in zip(pieces, ends_s, strict=True):
            from_s, to_s = max(piece.start_s, enters_s), min(end_s, leaves_s)
            if from_s < to_s:
                speeds_mps += [abs(piece.speed_at(t)) for t in (from_s, to_s) if t < inf]
                accels_mps2.append(piece.accel_mps2 * piece.heading)
    gap_m = max((behind - ahead for ahead, behind in pairwise(train.axles_m)), default=0)
    for what, value, most, unit in (
        ("it runs at", 3.6 * max(speeds_mps), 3.6 * site.line_speed_mps, "km/h"),
        ("it accelerates at", max(accels_mps2), site.max_accel_mps2, "m/s2"),
        ("its nose overhangs by", train.axles_m[0], MOST_OVERHANG_M, "m"),
        ("it has a gap between axles of", gap_m, MOST_AXLE_GAP_M, "m"),
    ):
        if value > most * _ROUNDING:
            yield f"{what} {value:.5g} {unit}, and the most is {most:.5g}"

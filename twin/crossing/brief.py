"""What a brief run may tell of by the axle, in place of the four edges of each wheel.

The logic takes two things from a head's elements: that an axle has passed, and that the head has
been covered for `STUCK_S`. Where the second cannot happen, the first is all that it needs.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from math import inf

from twin.crossing.controller import STUCK_S
from twin.crossing.counting import MOST_AXLES, TRAIN_GAP_S
from twin.crossing.heads import ROAD, heads
from twin.crossing.site import ROAD_HEAD_M, SIDES, Site, Train
from twin.stock import Axles

_HEAD = 1.5  # the length of a head, in elements
_SPARE_M = 0.01  # for rounding


def plain_trains(site: Site, trains: Sequence[Train], margin_m: float) -> Iterator[Train]:
    """Those that have their track to themselves, and run through it briskly."""
    stays = defaultdict(list)
    for train in trains:
        spans = train.stays(site, margin_m)
        stays[train.track].append((spans[0][0], spans[-1][1], train))
    for queue in stays.values():
        queue.sort(key=lambda stay: stay[0])
        free_s, nexts_s = 0.0, [*(enters_s for enters_s, _, _ in queue[1:]), inf]
        for (enters_s, leaves_s, train), next_s in zip(queue, nexts_s, strict=True):
            if free_s < enters_s and leaves_s < next_s and _is_brisk(site, train):
                yield train
            free_s = max(free_s, leaves_s)


def counted_axles(site: Site, train: Train) -> Axles:
    """Those of a plain train that must be counted: the first, the last, and enough between.

    The rest are only timed, by a controller that times every axle.
    """
    axles_m, unseen_m = train.axles_m, _unseen_gap_m(site, train)
    kept_m = [axles_m[0]]
    for axle_m, next_m in pairwise([*axles_m[1:], inf]):
        if next_m - kept_m[-1] >= unseen_m:
            kept_m.append(axle_m)
    return tuple(kept_m)


def _unseen_gap_m(site: Site, train: Train) -> float:
    """The logic cannot tell a gap shorter than this from one that has axles in it."""
    if site.signals:
        return 0
    if site.policy != "guarded":  # It must not look like the gap between two trains.
        return TRAIN_GAP_S / 2 * train.motion.least_mps
    [(enters_s, leaves_s)] = train.stays(site)
    if leaves_s - enters_s >= site.max_standing_s or len(train.axles_m) > MOST_AXLES:
        return 0
    # It must not leave the road's section empty, or the one on either side of that.
    places_m = (m for side in SIDES for h, m in heads(site, train.track, side).items() if h != ROAD)
    shortest_m = min(site.road_width_m + 2 * ROAD_HEAD_M, min(places_m) - ROAD_HEAD_M)
    return shortest_m - 2 * _HEAD * site.sensor_m - _SPARE_M


def _is_brisk(site: Site, train: Train) -> bool:
    if site.amplifier or train.joins_s > -inf or train.leaves_s < inf:
        return False
    cover_m = _longest_cover_m(train.axles_m, _HEAD * site.sensor_m + _SPARE_M, site.head_spacing_m)
    return cover_m < train.motion.least_mps * STUCK_S


@lru_cache
def _longest_cover_m(axles_m: Axles, head_m: float, spacing_m: float) -> float:
    """How far a train can run with a wheel on one head of a trap or the other, all the way."""
    if any(behind_m - ahead_m <= head_m for ahead_m, behind_m in pairwise(axles_m)):
        return inf  # Two wheels on one head make one pulse.
    places_m = sorted(axle_m + offset_m for axle_m in axles_m for offset_m in (0, spacing_m))
    longest_m = run_m = head_m
    for ahead_m, behind_m in pairwise(places_m):
        gap_m = behind_m - ahead_m
        run_m = run_m + gap_m if gap_m <= head_m else head_m
        longest_m = max(longest_m, run_m)
    return longest_m

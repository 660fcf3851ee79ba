"""The rules on a protecting signal."""

from collections.abc import Iterator

from twin.crossing.circuits import fault_outputs
from twin.crossing.evidence import Evidence
from twin.crossing.reach import RELAY_ALLOWANCE_S, earliest_s
from twin.crossing.site import Side, Site, Train
from twin.rules import Breach

PROTECTS, OBEYED = "signal-protects", "signal-obeyed"


def early_clearings(run: Evidence) -> Iterator[Breach]:
    """It is judged as it clears, whatever the driver then does."""
    site = run.site
    faults = [name for name in fault_outputs(site) if name != "channel_fault" and name in run.trace]
    for track, side in site.signals:
        proceed = run.trace[f"{track}_{side}_proceed"]
        signal = f"the signal on track {track[1:]}, side {side.upper()}"
        for clears_s, until_s in proceed.spans():
            for train, given_s in _assured(run, track, side, clears_s):
                if given_s < site.min_warning_s:
                    detail = f"could get only {given_s:.2f} s when {signal}, clears"
                    yield clears_s, train, detail
            for name in faults:
                for from_s, to_s in run.trace[name].spans():
                    if min(to_s, until_s) - max(from_s, clears_s) > RELAY_ALLOWANCE_S:
                        yield max(from_s, clears_s), None, f"{signal}, is clear while {name} is on"


def assured_warnings(run: Evidence) -> Iterator[tuple[Train, float]]:
    """The least warning that a train could get, each time that its signal clears."""
    for track, side in run.site.signals:
        for clears_s, _ in run.trace[f"{track}_{side}_proceed"].spans():
            yield from _assured(run, track, side, clears_s)


def _assured(run: Evidence, track: str, side: Side, time_s: float) -> Iterator[tuple[Train, float]]:
    warning = run.warning_for(time_s)
    warned_s = max(time_s - warning[0], 0) if warning else 0
    for train in run.approaching(side, time_s):
        could_s = _could_arrive_s(run.site, train, side, time_s)
        if train.track == track and could_s is not None:
            yield train, warned_s + could_s


def _could_arrive_s(site: Site, train: Train, side: Side, time_s: float) -> float | None:
    """The soonest that it could reach the road, if it is still in rear of the signal."""
    nose_m, speed_mps = train.motion.position_at(time_s), train.motion.speed_at(time_s)
    distance_m = -nose_m
    if side != train.side:
        distance_m, speed_mps = nose_m - train.length_m - site.road_width_m, -speed_mps
    own = site.on(side)
    if distance_m < own.signal_m:
        return None
    return earliest_s(own, distance_m, max(speed_mps, 0))


def overruns(run: Evidence) -> Iterator[Breach]:
    for train, side, time_s in run.overruns:
        yield time_s, train, f"passes the protecting signal on side {side.upper()} at stop"

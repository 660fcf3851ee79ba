"""The crossing as the report draws it. Side A is on the left, and its edge of the road is 0 m."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from crossbuck.devices.crossing.schematics import chip_chain, rungs
from crossbuck.devices.picture import (
    Alternative,
    Band,
    Indicator,
    Picture,
    Place,
    Road,
    State,
    TrainPath,
)
from hdl.crossing.pins import LEDS
from twin.crossing import circuits
from twin.crossing.evidence import Evidence
from twin.crossing.guarded.supervision import Cause
from twin.crossing.outcome import road
from twin.crossing.road import FALL_S, RISE_S
from twin.crossing.site import SIDES, Site, Train
from twin.trace import Wave

# The share of the approach that is drawn beyond the outermost trap.
_MARGIN = 0.12

_RELAY = {0: State("down"), 1: State("up", "green")}
_TRACK = {0: State("clear"), 1: State("occupied", "blue")}
_CAUSES = {int(cause): State(cause.label, "red" if cause else "none") for cause in Cause}


def picture(run: Evidence, policies: Sequence[Alternative]) -> Picture:
    site, trace = run.site, run.trace
    reach_m = site.outermost_m * (1 + _MARGIN)
    from_m, to_m = -reach_m, site.road_width_m + reach_m
    warning = {1: State("on", "orange")}
    return Picture(
        from_m=from_m,
        to_m=to_m,
        tracks=[f"track {number + 1}" for number in range(site.tracks)],
        trains=[_path(site, train) for train in run.trains],
        places=list(_places(site)),
        bands=[Band(label="warning", signal="warning", from_m=from_m, to_m=to_m, states=warning)],
        indicators=list(_indicators(site)),
        road=Road(
            from_m=0,
            to_m=site.road_width_m,
            warning="warning",
            lamps=("lamp_left", "lamp_right"),
            leds=LEDS,
            arrows=("arrow_a", "arrow_b"),
            barrier=_barrier(trace["R2"]) if site.barriers and "R2" in trace else (),
        ),
        circuit=list(rungs(site)),
        chain=chip_chain(site),
        inputs=[
            f"{track}_{side}1_{head}_near"
            for track in site.track_names
            for side in SIDES
            for head in ("outer", "inner")
        ],
        facts=_facts(site),
        figures=_figures(run),
        choice="Policies",
        alternatives=policies,
        measure="least_warning_s",
    )


def _path(site: Site, train: Train) -> TrainPath:
    stays = train.stays(site, margin_m=site.outermost_m * _MARGIN)
    return TrainPath(
        name=train.name,
        motion=train.motion,
        length_m=train.length_m,
        start_s=stays[0][0],
        end_s=stays[-1][1],
        origin_m=0 if train.side == "a" else site.road_width_m,
        heading=1 if train.side == "a" else -1,
        track=site.track_names.index(train.track),
    )


def _places(site: Site) -> Iterator[Place]:
    yield Place("road", site.road_width_m / 2)
    for trap_m in site.traps_m:
        yield Place(f"A {trap_m:g} m", -trap_m)
        yield Place(f"B {trap_m:g} m", site.road_width_m + trap_m)


def _indicators(site: Site) -> Iterator[Indicator]:
    def label(wire: str) -> str:
        return wire.removeprefix("t1_") if site.tracks == 1 else wire

    for relay in circuits.circuit(site).relays:
        yield Indicator(group="Relays", label=label(relay), signal=relay, states=_RELAY)
    for track in site.track_names:
        for wire in f"{track}_a_shunt", f"{track}_on_road", f"{track}_b_shunt":
            yield Indicator(group="Detection", label=label(wire), signal=wire, states=_TRACK)
    for wire in circuits.fault_outputs(site):
        states = (
            {0: State("none"), 1: State("fault", "red")} if wire == "channel_fault" else _CAUSES
        )
        yield Indicator(group="Alarms", label=label(wire), signal=wire, states=states)


def _barrier(r2: Wave) -> list[tuple[float, float]]:
    """The twin records only the ends of the travel, so the way between is worked out from R2."""
    points = [(0.0, 0.0)]
    for time_s, up in r2.changes():
        share = points[-1][1]
        if points[-1][0] > time_s:  # It turns round on the way.
            (from_s, start), (to_s, end) = points[-2], points.pop()
            share = start + (end - start) * (time_s - from_s) / (to_s - from_s)
        arrives = (time_s + share * RISE_S, 0.0) if up else (time_s + (1 - share) * FALL_S, 1.0)
        points += [(time_s, share), arrives]
    return points


def _facts(site: Site) -> dict[str, str]:
    detection = "axle counters" if site.policy == "guarded" else site.detection
    return {
        "policy": site.policy,
        "approach": f"{site.approach_m:g} m",
        "line speed": f"{site.line_speed_mps * 3.6:g} km/h",
        "warning": f"{site.warning_s:g} s, at least {site.min_warning_s:g} s",
        "detection": "the site's own relays" if site.relays else detection,
        "tracks": str(site.tracks),
        "channels": str(site.channels),
    }


def _figures(run: Evidence) -> dict[str, float | None]:
    # A train that no warning follows at all counts as having had none.
    given_s = [
        visit.arrival_s - warning[0] if (warning := run.warning_for(visit.arrival_s)) else 0.0
        for _, visit in run.visits
    ]
    return {
        "shortest warning (s)": min(given_s, default=None),
        "mean warning (s)": fmean(given_s) if given_s else None,
        "longest warning (s)": max(given_s, default=None),
        "road closed in all (s)": road(run.trace).closed_s,
    }

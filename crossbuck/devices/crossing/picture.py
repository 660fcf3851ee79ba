"""The crossing as the report draws it. Side A is on the left, and its edge of the road is 0 m."""

from collections.abc import Callable, Iterator, Sequence
from math import inf

from crossbuck.base.wording import seconds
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
from twin.crossing.road import BarrierTimes
from twin.crossing.site import SIDES, Side, Site, Train
from twin.trace import Trace

# The share of the approach that is drawn beyond the outermost trap.
_MARGIN = 0.12

_RELAY = {0: State("down"), 1: State("up", "green")}
_TRACK = {0: State("clear"), 1: State("occupied", "blue")}
_SIGNAL = {0: State("stop", "red"), 1: State("proceed", "green")}
_ASKED = {0: State("off"), 1: State("on", "blue")}
_CAUSES = {int(cause): State(cause.label, "red" if cause else "none") for cause in Cause}


def picture(run: Evidence, policies: Sequence[Alternative]) -> Picture:
    site, trace = run.site, run.trace
    from_m, to_m = (_along_m(site, s, site.on(s).outermost_m * (1 + _MARGIN)) for s in SIDES)
    warning = {1: State("on", "orange")}
    return Picture(
        from_m=from_m,
        to_m=to_m,
        tracks=[_track_label(site, track) for track in site.track_names],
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
            barrier=_barrier(trace, site.barrier) if site.barriers and "R2" in trace else (),
        ),
        circuit=list(rungs(site)),
        chain=chip_chain(site),
        inputs=[
            f"{track}_{side}1_{head}_near"
            for track, side in site.approaches
            for head in ("outer", "inner")
        ],
        facts=_facts(site),
        figures=_figures(run),
        choice="Policies",
        alternatives=policies,
        measure="least_warning_s",
    )


def _along_m(site: Site, side: Side, from_road_m: float) -> float:
    return -from_road_m if side == "a" else site.road_width_m + from_road_m


def _track_label(site: Site, track: str) -> str:
    way = {"a": ", A to B", "b": ", B to A"}.get("".join(site.sides(track)), "")
    return f"track {track[1:]}{way}"


def _path(site: Site, train: Train) -> TrainPath:
    stays = train.stays(site, margin_m=min(site.on(s).outermost_m for s in SIDES) * _MARGIN)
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
    for side, own in site.worked.items():
        for trap_m in own.traps_m:
            yield Place(f"{side.upper()} {trap_m:g} m", _along_m(site, side, trap_m))
        if own.signal_m:
            yield Place(f"{side.upper()} signal", _along_m(site, side, own.signal_m))


def _indicators(site: Site) -> Iterator[Indicator]:
    def label(wire: str) -> str:
        return wire.removeprefix("t1_") if site.tracks == 1 else wire

    for relay in circuits.circuit(site).relays:
        yield Indicator(group="Relays", label=label(relay), signal=relay, states=_RELAY)
    for track in site.track_names:
        used = circuits.detectors(site, track) if site.policy != "guarded" or site.relays else []
        for wire in sorted(used, key=lambda wire: "_b_" in wire):
            yield Indicator(group="Detection", label=label(wire), signal=wire, states=_TRACK)
    for track, side in site.signals:
        for name, states in ("through", _ASKED), ("ready", _ASKED), ("proceed", _SIGNAL):
            wire = f"{track}_{side}_{name}"
            yield Indicator(group="Protecting", label=label(wire), signal=wire, states=states)
    for wire in circuits.fault_outputs(site):
        own = wire.partition("_")[0] in site.track_names
        states = _CAUSES if own else {0: State("none"), 1: State("fault", "red")}
        yield Indicator(group="Alarms", label=label(wire), signal=wire, states=states)


def _barrier(trace: Trace, times: BarrierTimes) -> list[tuple[float, float]]:
    """The twin records only the ends of the travel, so the way between is worked out from R2."""
    r2, stuck, points = trace["R2"], trace["barrier_stuck"], [(0.0, 0.0)]
    for time_s in sorted({*r2.times_s, *stuck.times_s}):
        share = points[-1][1]
        if points[-1][0] > time_s:  # It turns round or sticks on the way.
            (from_s, start), (to_s, end) = points[-2], points.pop()
            share = start + (end - start) * (time_s - from_s) / (to_s - from_s)
        points.append((time_s, share))
        if not stuck.at(time_s):
            up = r2.at(time_s)
            for_s = share * times.rise_s if up else (1 - share) * times.fall_s
            points.append((time_s + for_s, float(not up)))
    return points


def _facts(site: Site) -> dict[str, str]:
    def by_side(figure: Callable[[Site], str]) -> str:
        found = {side.upper(): figure(own) for side, own in site.worked.items()}
        if len(set(found.values())) == 1 and len(found) == len(SIDES):
            return found["A"]
        return ", ".join(f"{side} {text}" for side, text in found.items())

    detection = "axle counters" if site.policy == "guarded" else site.detection
    most = f", at most {seconds(site.max_warning_s)}" * (site.max_warning_s < inf)
    facts = {
        "policy": site.policy,
        "approach": by_side(lambda own: f"{own.approach_m:g} m"),
        "line speed": by_side(lambda own: f"{own.line_speed_mps * 3.6:g} km/h"),
        "warning": f"{seconds(site.warning_s)}, at least {seconds(site.min_warning_s)}{most}",
        "detection": "the site's own relays" if site.relays else detection,
        "tracks": str(site.tracks),
        "channels": str(site.channels),
    }
    if site.signals:
        facts["signal"] = by_side(lambda own: f"{own.signal_m:g} m" if own.signal_m else "none")
    if site.barriers:
        times = site.barrier
        facts["barriers"] = (
            f"wait {seconds(times.delay_s)}, fall in {seconds(times.fall_s)}, "
            f"rise in {seconds(times.rise_s)}" + ", lamps until up" * times.lamps_until_up
        )
    if amplifier := site.amplifier:
        facts["amplifier"] = (
            f"least pulse {seconds(amplifier.least_pulse_s)}, stretched to "
            f"{seconds(amplifier.stretch_s)}, skew {seconds(amplifier.skew_s)}"
        )
    if site.rule_set:
        facts["rule set"] = site.rule_set.title or site.rule_set.name
    return facts


def _figures(run: Evidence) -> dict[str, float | None]:
    found = road(run)
    given = found.warnings
    return {
        "shortest warning (s)": given.least_s if given else None,
        "mean warning (s)": given.mean_s if given else None,
        "longest warning (s)": given.most_s if given else None,
        "road closed in all (s)": found.closed_s,
    }

"""The gateware for a site, and how closely it must follow the twin."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace
from math import floor
from typing import Any

from crossbuck.devices.design import Design
from crossbuck.devices.device import Tolerance
from hdl.core import Core, Port
from hdl.crossing.core import CrossingCore
from hdl.crossing.duplex import BEAT_S, DuplexCore
from hdl.crossing.guarded.core import GuardedCore
from hdl.crossing.guarded.read_back import Sequencing
from hdl.crossing.guarded.scale import Scale
from hdl.crossing.pins import LEDS
from hdl.crossing.signal import Post
from hdl.timebase import TICK_HZ, ticks
from twin.crossing.circuits import dynamic_pins
from twin.crossing.controller import SLOWEST_MPS
from twin.crossing.display import Astable
from twin.crossing.reach import release_head_m, release_to_call_s
from twin.crossing.site import SIDES, Site, Train

# The parts of a tolerance, in ticks. docs/verifying.md derives them.
SENSING_TICKS = 8
CALLING_TICKS = 6
DISPLAY_TICKS = 18


def design(site: Site, astable: Astable | None) -> Design:
    """A parameter is given only if the site needs it, since a board's mark is made from them."""
    core: type[Core]
    first, *others = site.worked.values()
    if site.policy == "guarded":
        core, parameters = GuardedCore, _guarded(site, first, *others)
    else:
        core, parameters = (
            CrossingCore,
            {
                "approach_m": first.approach_m,
                "head_spacing_m": site.head_spacing_m,
                "warning_s": site.warning_s,
                "fixed_time": site.policy == "fixed-time",
                "display_rc": astuple(astable) if astable else None,
            },
        )
        if others and others[0].approach_m != first.approach_m:
            parameters["approach_b_m"] = others[0].approach_m
    if site.one_way:
        parameters["directions"] = tuple("".join(site.sides(each)) for each in site.track_names)
    if site.signals:
        parameters["posts"] = tuple(_post(site.on(side)) for side in SIDES)
    if site.channels == 2:
        return Design.of(DuplexCore, channel=core, tracks=site.tracks, **parameters)
    return Design.of(core, tracks=site.tracks, **parameters)


def _guarded(site: Site, *sides: Site) -> dict[str, Any]:
    scale, *others = dict.fromkeys(map(_scale, sides))
    parameters: dict[str, Any] = {"scale": scale, "setting_back": site.setting_back}
    if others:
        parameters["scale_b"] = others[0]
    if site.read_back:
        parameters |= {"read_back": True, "barriers": site.barriers}
        times = site.barrier
        sequencing = Sequencing(
            delay_s=times.delay_s,
            down_s=times.down_s,
            rise_s=times.rise_s,
            lamps_until_up=times.lamps_until_up,
        )
        if sequencing != Sequencing():
            parameters["sequencing"] = sequencing
    return parameters


def _scale(side: Site) -> Scale:
    return Scale(
        traps_m=side.traps_m,
        head_spacing_m=side.head_spacing_m,
        line_speed_mps=side.line_speed_mps,
        max_accel_mps2=side.max_accel_mps2,
        warning_s=side.warning_s,
        min_warning_s=side.min_warning_s,
        min_open_s=release_to_call_s(side),
        max_standing_s=side.max_standing_s,
        release_m=release_head_m(side) if side.setting_back_mps else 0,
        setting_back_mps=side.setting_back_mps,
    )


def _post(side: Site) -> Post | None:
    if not side.signal_m:
        return None
    return Post(
        at_m=side.signal_m, line_speed_mps=side.line_speed_mps, min_warning_s=side.min_warning_s
    )


def rounding_ticks(site: Site, trains: Sequence[Train]) -> int:
    """By how much guarded's arithmetic can move a call, in whole ticks.

    It counts speed in what a train gains in one tick. That much can be wrong for as long as a train
    is followed, and the distance so lost is then run at line speed.
    """
    found = [0.0]
    for side, own in site.worked.items() if site.policy == "guarded" else ():
        ours = (train for train in trains if train.side == side)
        taken_s = (each.arrival_s - t.start_s for t in ours for each in t.visits(site)[:1])
        followed_s = max([own.approach_m / own.line_speed_mps, *taken_s])
        followed_s = min(followed_s, own.approach_m / SLOWEST_MPS)
        found.append(followed_s * site.max_accel_mps2 / own.line_speed_mps)
    return floor(max(found))


def tolerances(site: Site, pins: Mapping[str, Port], rounding: int = 0) -> dict[str, Tolerance]:
    duplex = site.channels == 2
    sensing = SENSING_TICKS + duplex  # whose outputs have one more register
    calling = sensing + CALLING_TICKS
    # The transit is known to one tick, and the prediction magnifies that.
    ratios = {side: each.approach_m / site.head_spacing_m for side, each in site.worked.items()}
    # The two runs beat out of step, so a dynamic output is compared behind its pump.
    beat = ticks(BEAT_S) * duplex

    def predicted(latency: int, side: str = "") -> Tolerance:
        ratio = max(each for name, each in ratios.items() if side in (name, ""))
        magnified = ratio if site.policy != "fixed-distance" else 0
        sampling = max(magnified - rounding, 0)  # The sampled twin does not round its speeds.
        return Tolerance((latency + rounding + sampling) / TICK_HZ, sampling_s=sampling / TICK_HZ)

    found = {"warning": predicted(calling + beat)}
    for name, port in pins.items():
        if name in dynamic_pins(site):
            found[f"{name}_live"] = predicted(calling + beat)
        elif name in ("channel_fault", "read_back_fault"):
            found[name] = predicted(calling + beat)
        elif name.endswith("_transit"):
            found[name] = Tolerance(sensing / TICK_HZ, 1 / TICK_HZ, unit=1 / TICK_HZ)
        elif name.endswith("_axles"):
            found[name] = Tolerance(sensing / TICK_HZ)
        elif name.endswith("_fault"):
            found[name] = Tolerance(calling / TICK_HZ)
        elif name.endswith(("xc", "proceed")):
            found[name] = predicted(calling, name[3] if name[3] in SIDES else "")
        elif port.direction == "out":
            through_relays = beat * (site.policy != "guarded")
            found[name] = predicted(calling + through_relays + DISPLAY_TICKS)
            if site.policy == "guarded" and name in LEDS[1:]:
                found[name] = replace(found[name], starts_with=LEDS[0])
    return found

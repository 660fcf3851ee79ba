"""The gateware for a site, and how closely it must follow the twin."""

from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

from crossbuck.devices.design import Design
from crossbuck.devices.device import Tolerance
from hdl.core import Core, Port
from hdl.crossing.core import CrossingCore
from hdl.crossing.duplex import BEAT_S, DuplexCore
from hdl.crossing.guarded.core import GuardedCore
from hdl.crossing.guarded.scale import Scale
from hdl.timebase import TICK_HZ, ticks
from twin.crossing.circuits import dynamic_pins
from twin.crossing.display import Astable
from twin.crossing.sensors import heads
from twin.crossing.site import Site

# The parts of a tolerance, in ticks. docs/verifying.md derives them.
SENSING_TICKS = 8
CALLING_TICKS = 6
DISPLAY_TICKS = 18


def design(site: Site, astable: Astable | None) -> Design:
    core: type[Core]
    parameters: dict[str, Any]
    if site.policy == "guarded":
        scale = Scale(
            traps_m=site.traps_m,
            head_spacing_m=site.head_spacing_m,
            line_speed_mps=site.line_speed_mps,
            max_accel_mps2=site.max_accel_mps2,
            warning_s=site.warning_s,
            min_warning_s=site.min_warning_s,
            min_open_s=site.min_open_s,
            max_standing_s=site.max_standing_s,
            release_m=heads(site).get("_release", 0),
            setting_back_mps=site.setting_back_mps,
        )
        core, parameters = GuardedCore, {"scale": scale, "setting_back": site.setting_back}
        if site.read_back:
            parameters |= {"read_back": True, "barriers": site.barriers}
    else:
        core, parameters = (
            CrossingCore,
            {
                "approach_m": site.approach_m,
                "head_spacing_m": site.head_spacing_m,
                "warning_s": site.warning_s,
                "fixed_time": site.policy == "fixed-time",
                "display_rc": astuple(astable) if astable else None,
            },
        )
    if site.channels == 2:
        return Design.of(DuplexCore, channel=core, tracks=site.tracks, **parameters)
    return Design.of(core, tracks=site.tracks, **parameters)


def tolerances(site: Site, pins: Mapping[str, Port]) -> dict[str, Tolerance]:
    duplex = site.channels == 2
    sensing = SENSING_TICKS + duplex  # whose outputs have one more register
    calling = sensing + CALLING_TICKS
    # The transit is known to one tick, and the prediction magnifies that.
    magnified = site.approach_m / site.head_spacing_m if site.policy != "fixed-distance" else 0
    # The two runs beat out of step, so a dynamic output is compared behind its pump.
    beat = ticks(BEAT_S) * duplex

    def predicted(latency: int) -> Tolerance:
        return Tolerance((latency + magnified) / TICK_HZ, sampling_s=magnified / TICK_HZ)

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
        elif name.endswith("xc"):
            found[name] = predicted(calling)
        elif port.direction == "out":
            through_relays = beat * (site.policy != "guarded")
            found[name] = predicted(calling + through_relays + DISPLAY_TICKS)
    return found

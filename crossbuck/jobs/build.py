"""The job `build`: a scenario's logic as a bitstream."""

from os import PathLike
from pathlib import Path

from crossbuck.base.guard import guarded
from crossbuck.devices.crossing.demo import demo_design
from crossbuck.devices.scenario import ScenarioSource, load_scenario
from crossbuck.fpga.bitstream import BuildResult, build_core
from crossbuck.fpga.log_subjects import log_subject


@guarded
def build(
    scenario: ScenarioSource | None = None,
    *,
    board: str = "icebreaker",
    pins: str | PathLike[str] | None = None,
    out: str | PathLike[str] = "build",
    program: bool = False,
    log: bool = True,
    demo: bool = False,
) -> BuildResult:
    """Build a bitstream for a scenario's site, or for the paper's.

    `pins` is a user's pin map. `log` adds the event log where it fits, and `demo` is bench mode.
    """
    device = load_scenario(scenario).device
    design = demo_design(device) if demo else device.design
    return build_core(
        design.make,
        board=board,
        pins=None if pins is None else Path(pins),
        out=Path(out),
        program=program,
        log=log_subject(device, demo=demo) if log else None,
        demo=demo,
    )

"""The job `export`: a scenario's logic as Verilog."""

from os import PathLike
from pathlib import Path

from crossbuck.base import outputs
from crossbuck.base.errors import InputError
from crossbuck.base.guard import guarded
from crossbuck.devices.scenario import ScenarioSource, load_scenario
from crossbuck.fpga.verilog import to_verilog
from hdl.chips import PARTS

_USE = "the Verilog"


@guarded
def export(
    scenario: ScenarioSource | None = None, *, out: str | PathLike[str], part: str | None = None
) -> Path:
    """Write the core for a scenario's site, or for the paper's, as Verilog; or one chip of it."""
    outputs.reserve(Path(out), _USE)
    if part is None:
        verilog = to_verilog(load_scenario(scenario).device.design.make())
    elif scenario is not None:
        raise InputError("a part is the same for every site: give a scenario or --part, not both")
    elif part not in PARTS:
        raise InputError(f"no part is called {part!r}; choose from {', '.join(PARTS)}")
    else:
        chip = PARTS[part]()
        verilog = to_verilog(chip, type(chip).__name__.lower())
    outputs.write(Path(out), verilog, _USE)
    return Path(out)

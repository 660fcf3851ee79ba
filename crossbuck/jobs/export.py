"""The job `export`: a scenario's logic as Verilog, and its relay circuit as a file to edit."""

from pathlib import Path

from crossbuck.base import outputs
from crossbuck.base.errors import InputError
from crossbuck.base.files import AnyPath
from crossbuck.base.guard import guarded
from crossbuck.devices.crossing.relay_files import written
from crossbuck.devices.roles import block_of
from crossbuck.devices.scenario import ScenarioSource, load_scenario
from crossbuck.fpga.verilog import to_verilog
from hdl.chips import PARTS
from hdl.excerpt import Excerpt

_VERILOG, _RELAYS = "the Verilog", "the relay circuit"


@guarded
def export(
    scenario: ScenarioSource | None = None,
    *,
    out: AnyPath | None = None,
    part: str | None = None,
    block: str | None = None,
    relays: AnyPath | None = None,
) -> Path:
    """Write the core for a scenario's site, or for the paper's, as Verilog to `out`.

    It may be only one `block` of it, or one `part`, which is a chip. The site's relay circuit goes
    to `relays`. Returns `out`, or without it `relays`.
    """
    if out is None and (relays is None or part or block):
        raise InputError("give --out FILE.v for the logic, or --relays FILE for the relay circuit")
    if part and block:
        raise InputError("give --part or --block, not both")
    texts = []
    if out is not None:
        outputs.reserve(Path(out), _VERILOG)
    if relays is not None:
        outputs.reserve(Path(relays), _RELAYS)
        texts.append((Path(relays), written(load_scenario(scenario).crossing.site), _RELAYS))
    if out is not None:
        chip = block if block in PARTS else part
        verilog = _core(scenario, block) if chip is None else _chip(scenario, chip)
        texts.append((Path(out), verilog, _VERILOG))
    for path, text, use in texts:
        outputs.write(path, text, use)
    return texts[-1][0]


def _core(scenario: ScenarioSource | None, name: str | None) -> str:
    device = load_scenario(scenario).device
    if name is None:
        return to_verilog(device.design.make())
    block = block_of(device, name.lower())
    pins = device.design.pins
    # The counts are the axle counter's, and the controller does without them.
    optional = [pin for pin in block.optional if not pin.endswith("_axles")]
    ports = [pin for pin in pins if pin in (*block.ports, *optional)]
    return to_verilog(Excerpt(device.design.make(), ports), pruned=True)


def _chip(scenario: ScenarioSource | None, part: str) -> str:
    if scenario is not None:
        raise InputError("a part is the same for every site: give a scenario or --part, not both")
    if part not in PARTS:
        raise InputError(f"no part is called {part!r}; choose from {', '.join(PARTS)}")
    chip = PARTS[part]()
    return to_verilog(chip, type(chip).__name__.lower())

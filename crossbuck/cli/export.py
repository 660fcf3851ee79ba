from pathlib import Path
from typing import Annotated

import typer

import crossbuck
from crossbuck.base.choices import PART_NAMES
from crossbuck.cli.common import Json, SiteFile, print_json, refuse_scenario_name, working
from crossbuck.cli.own_logic import Block


def export(
    file: SiteFile = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.v", help="Where to write the Verilog.")
    ] = None,
    block: Block = None,
    part: Annotated[
        str | None, typer.Option(metavar="CHIP", help=f"Write one chip: {', '.join(PART_NAMES)}.")
    ] = None,
    relays: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write the relay circuit.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Write the core as Verilog, or the relay circuit as a file to edit.

    \b
    Examples:
      crossbuck export site.toml --out core.v
      crossbuck export site.toml --block display --out display.v
      crossbuck export site.toml --relays unit.relays
      crossbuck export --part 7490 --out counter.v
    """
    refuse_scenario_name(out)
    refuse_scenario_name(relays)
    with working():
        crossbuck.export(file, out=out, part=part, block=block, relays=relays)
    if as_json:
        files = {"verilog": out and str(out), "relays": relays and str(relays)}
        print_json({"format": 1, "ok": True, **files})
    else:
        print(f"Wrote {' and '.join(str(path) for path in (out, relays) if path)}")

from pathlib import Path
from typing import Annotated

import typer

import crossbuck
from crossbuck.base.choices import PART_NAMES
from crossbuck.cli.common import Json, SiteFile, print_json, refuse_scenario_name, working


def export(
    out: Annotated[Path, typer.Option(metavar="FILE.v", help="Where to write the Verilog.")],
    file: SiteFile = None,
    part: Annotated[
        str | None, typer.Option(metavar="CHIP", help=f"Write one chip: {', '.join(PART_NAMES)}.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Write the core as Verilog.

    \b
    Examples:
      crossbuck export site.toml --out core.v
      crossbuck export --part 7490 --out counter.v
    """
    refuse_scenario_name(out)
    with working():
        crossbuck.export(file, out=out, part=part)
    if as_json:
        print_json({"format": 1, "ok": True, "verilog": str(out)})
    else:
        print(f"Wrote {out}")

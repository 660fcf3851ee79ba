import shlex
from typing import Annotated

import typer

import crossbuck
from crossbuck.cli.common import Json, print_json


def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The file; .toml is added.")],
    device: Annotated[
        str, typer.Option(metavar="KIND", help="crossing, guarded, block or lineside.")
    ] = "crossing",
    as_json: Json = False,
) -> None:
    """Write a commented scenario to start from.

    \b
    Examples:
      crossbuck new mill-lane
      crossbuck new main-line --device block
    """
    path = crossbuck.new(name, device=device)
    if as_json:
        print_json({"format": 1, "ok": True, "scenario": str(path)})
    else:
        print(f"Wrote {path}. Next: crossbuck simulate {shlex.quote(str(path))}")

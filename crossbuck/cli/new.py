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
    rules: Annotated[
        str | None, typer.Option(metavar="SET", help="Copy a rule set: us, canada, japan or uk.")
    ] = None,
    pins: Annotated[
        str | None,
        typer.Option(
            metavar="BOARD", help="Copy a pin map: icebreaker, icebreaker-demo, icestick or hx8k."
        ),
    ] = None,
    examples: Annotated[
        bool, typer.Option("--examples", help="Copy the examples to a new folder NAME.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write a commented scenario to start from, or copy a bundled file.

    \b
    Examples:
      crossbuck new mill-lane
      crossbuck new main-line --device block
      crossbuck new our-rules --rules uk
      crossbuck new my-pins --pins icebreaker
      crossbuck new examples --examples
    """
    path = crossbuck.new(name, device=device, rules=rules, pins=pins, examples=examples)
    if as_json:
        kind = "examples" if examples else "pins" if pins else "rules" if rules else "scenario"
        print_json({"format": 1, "ok": True, kind: str(path)})
    elif examples:
        print(f"Wrote {path}. Next: crossbuck simulate {shlex.quote(str(path / 'village.toml'))}")
    elif pins:
        print(f"Wrote {path}. Next: edit it, and give it to crossbuck build with --pins")
    elif rules:
        print(f'Wrote {path}. Next: edit it, and put rules = "{path.name}" in [site]')
    else:
        print(f"Wrote {path}. Next: crossbuck simulate {shlex.quote(str(path))}")

"""The options by which `verify`, `prove`, `faults` and `build` take a user's own logic."""

from pathlib import Path
from typing import Annotated, Any

import typer

from crossbuck.base.choices import BLOCK_NAMES, PART_NAMES
from crossbuck.base.errors import InputError

Rtl = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FILE",
        help="Your own logic: Verilog, SystemVerilog, VHDL, or Amaranth as FILE.py:NAME. "
        "Repeat it for each file.",
    ),
]
Top = Annotated[str | None, typer.Option(metavar="NAME", help="The top module of --rtl.")]
Param = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=VALUE", help="Set a parameter of the top module. Repeatable."),
]
Ports = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A map from our port names to yours.")
]
Block = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help=f"Only one part: {', '.join(BLOCK_NAMES)}; to verify or export, also a chip: "
        f"{', '.join(PART_NAMES)}.",
    ),
]
RulesOnly = Annotated[
    bool, typer.Option("--rules-only", help="Judge --rtl by the safety rules, not by the twin.")
]


def own_logic(
    rtl: list[str] | None,
    top: str | None,
    param: list[str] | None,
    ports: Path | None,
    block: str | None,
) -> dict[str, Any]:
    """The options as a job's keyword arguments."""
    params: dict[str, str] = {}
    for setting in param or []:
        name, _, value = (part.strip() for part in setting.partition("="))
        if params.setdefault(name, value) != value:
            raise InputError(f"--param {name} is given twice, as {params[name]} and {value}")
    return {"rtl": rtl, "top": top, "params": params, "ports": ports, "block": block}

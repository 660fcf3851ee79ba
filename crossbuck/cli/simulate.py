from pathlib import Path
from typing import Annotated

import typer

import crossbuck
from crossbuck.base.errors import InputError
from crossbuck.cli.common import Html, Json, Junit, Suite, Waves, check_outputs, working
from crossbuck.cli.summary import finish


def simulate(
    files: Annotated[list[Path] | None, typer.Argument(metavar="FILE", help="Scenarios.")] = None,
    suite: Suite = None,
    waves: Waves = None,
    junit: Junit = None,
    html: Html = None,
    as_json: Json = False,
) -> None:
    """Run the twin alone, and check the safety rules. Needs no compiler.

    \b
    Examples:
      crossbuck simulate site.toml --html site.html
      crossbuck simulate --suite regression --json
    """
    if not files and not suite:
        raise InputError("name a scenario file or a --suite; `crossbuck new NAME` writes a file")
    check_outputs(html=html, junit=junit, folder=waves)
    with working():
        result = crossbuck.simulate(*files or [], suite=suite, waves=waves)
    finish(result, as_json=as_json, junit=junit, html=html)

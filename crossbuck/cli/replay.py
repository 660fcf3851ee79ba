from pathlib import Path
from typing import Annotated

import typer

import crossbuck
from crossbuck.base.choices import DRIFT_PPM
from crossbuck.cli.common import Html, Json, Junit, Waves, check_outputs, working
from crossbuck.cli.summary import finish


def replay(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="The site and its trains.")],
    capture: Annotated[Path, typer.Argument(metavar="CAPTURE", help="What the board did.")],
    channels: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="SIGNAL=CHANNEL",
            help="Repeat it, or put commas between. SIGNAL=!CHANNEL inverts.",
        ),
    ] = None,
    drift_ppm: Annotated[
        float, typer.Option(metavar="PPM", help="How far the two clocks may differ.")
    ] = DRIFT_PPM,
    start_s: Annotated[
        float | None,
        typer.Option(metavar="S", help="The scenario's time at the first sample. Default: found."),
    ] = None,
    waves: Waves = None,
    junit: Junit = None,
    html: Html = None,
    as_json: Json = False,
) -> None:
    """Feed a capture's inputs to the twin, and compare the captured outputs.

    \b
    Examples:
      crossbuck replay site.toml waves/site.vcd
      crossbuck replay site.toml bench.sr --map 't1_a1_outer_far=D0,t1_axc=!D4'
    """
    check_outputs(html=html, junit=junit, folder=waves)
    with working():
        result = crossbuck.replay(
            scenario, capture, map=channels or [], drift_ppm=drift_ppm, start_s=start_s, waves=waves
        )
    finish(result, as_json=as_json, junit=junit, html=html)

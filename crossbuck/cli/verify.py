from pathlib import Path
from typing import Annotated

import typer

import crossbuck
from crossbuck.base.choices import EngineName, LevelName, SimulatorName
from crossbuck.cli.common import (
    Html,
    Jobs,
    Json,
    Junit,
    Scheduler,
    Suite,
    Waves,
    check_outputs,
    working,
)
from crossbuck.cli.own_logic import Block, Param, Ports, Rtl, RulesOnly, Top, own_logic
from crossbuck.cli.summary import finish


def verify(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE", help="Scenarios; without any, the bundled regression."),
    ] = None,
    suite: Suite = None,
    engine: Annotated[
        EngineName | None,
        typer.Option(help="Default: cocotb, or native for --random and acceptance."),
    ] = None,
    simulator: Annotated[SimulatorName, typer.Option(help="What cocotb drives.")] = "verilator",
    level: Annotated[LevelName, typer.Option(help="netlist: the synthesised cells.")] = "rtl",
    rtl: Rtl = None,
    top: Top = None,
    param: Param = None,
    ports: Ports = None,
    block: Block = None,
    rules_only: RulesOnly = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Hold --rtl to the sampled twin, within a few ticks.")
    ] = False,
    random: Annotated[
        int | None, typer.Option(metavar="N", help="Draw N trains for the site of FILE.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="The seed for all that is drawn.")] = 1,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    waves: Waves = None,
    junit: Junit = None,
    html: Html = None,
    as_json: Json = False,
) -> None:
    """Check the gateware against the twin, and the safety rules.

    \b
    Examples:
      crossbuck verify
      crossbuck verify site.toml --waves waves --junit results.xml
      crossbuck verify site.toml --suite acceptance --rtl mine.v --strict
      crossbuck verify site.toml --rtl display.vhd --block display --ports ports.toml
      crossbuck verify --engine native --level netlist
      crossbuck verify site.toml --rtl mine.v --random 500 --seed 7
    """
    check_outputs(html=html, junit=junit, folder=waves)
    with working():
        result = crossbuck.verify(
            *files or [],
            suite=suite,
            engine=engine,
            simulator=simulator,
            level=level,
            **own_logic(rtl, top, param, ports, block),
            rules_only=rules_only,
            strict=strict,
            random=random,
            seed=seed,
            waves=waves,
            jobs=jobs,
            scheduler=scheduler,
        )
    finish(result, as_json=as_json, junit=junit, html=html)

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer
from rich.text import Text

import crossbuck
from crossbuck.base.errors import InputError
from crossbuck.cli.common import (
    Html,
    Jobs,
    Json,
    Scheduler,
    Waves,
    check_outputs,
    print_json,
    print_table,
    show,
    working,
)
from crossbuck.cli.summary import finish
from crossbuck.jobs.faults.results import FaultResult

_LINES_LISTED = 15


def faults(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE", help="Scenarios on one site; without any, the paper's."),
    ] = None,
    upsets: Annotated[int, typer.Option(metavar="N", help="Upsets of each flip-flop.")] = 4,
    sample: Annotated[int | None, typer.Option(metavar="N", help="Try only N faults.")] = None,
    cross_check: Annotated[
        int, typer.Option(metavar="N", help="Run N of them again, one at a time, on Verilator.")
    ] = 0,
    seed: Annotated[int, typer.Option(metavar="S", help="For upset times and samples.")] = 1,
    list_all: Annotated[bool, typer.Option("--list", help="List every dangerous fault.")] = False,
    replay: Annotated[
        str | None, typer.Option(metavar="FAULT", help="Verify with this one fault instead.")
    ] = None,
    waves: Waves = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    html: Html = None,
    as_json: Json = False,
) -> None:
    """Fail every gate of the netlist and every relay in turn, and classify what happens.

    \b
    Examples:
      crossbuck faults site.toml
      crossbuck faults site.toml --replay t1_a_approach.clear:stuck-at-1 --waves waves
    """
    check_outputs(html=html, folder=waves)
    if replay is not None:
        with working():
            replayed = crossbuck.replay_fault(replay, *files or [], waves=waves)
        finish(replayed, as_json=as_json, junit=None, html=html)
    if waves:
        raise InputError("--waves needs --replay FAULT")
    with working():
        result = crossbuck.faults(
            *files or [],
            upsets=upsets,
            sample=sample,
            cross_check=cross_check,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
        )
    if html:
        crossbuck.write_report(result, html)
    if as_json:
        print_json(result.to_json())
    else:
        _print(result, list_all=list_all)
    raise typer.Exit(0 if result.ok else 1)


def _print(result: FaultResult, *, list_all: bool) -> None:
    if result.relays:
        rows = [(part.name, part.effect, ", ".join(part.rules)) for part in result.relays]
        print_table(["relay fault", "class", "broken rules"], rows)
        show()
    if result.dangerous:
        (_print_each if list_all else _print_by_line)(result)
        show()
    print_table(["gate faults>", "class"], [(str(n), name) for name, n in result.classes.items()])
    show()
    show(f"{result.cells} cells ({result.flip_flops} flip-flops) in {', '.join(result.scenarios)}")
    if result.channels > 1:
        show(f"Synthesis kept {result.channels} channels with no flip-flop in common")
    if result.checked:
        show(f"Verilator gave the same verdict on a sample of {result.checked}")
    line = (
        f"{result.dangerous_undetected} of {result.faults} gate faults are dangerous and unflagged"
    )
    show(Text(line, "green" if result.ok else "bold red"))


def _print_each(result: FaultResult) -> None:
    print_table(
        ["dangerous fault", "flagged", "scenario", "source"],
        [
            (
                each.name,
                "yes" if each.flagged else "no",
                each.scenario,
                each.source or f"feeds {each.register_source}",
            )
            for each in result.dangerous
        ],
    )


def _print_by_line(result: FaultResult) -> None:
    lines = [each.register_source or "-" for each in result.dangerous]
    example = dict(zip(lines[::-1], result.dangerous[::-1], strict=True))
    counts = Counter(lines)
    print_table(
        ["dangerous>", "in or before the register at", "such as"],
        [
            (str(count), line, example[line].name)
            for line, count in counts.most_common(_LINES_LISTED)
        ],
    )
    show(f"--list gives all {len(lines)}, and --replay FAULT runs one in the closed loop")

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

import crossbuck
from crossbuck.base.errors import InputError
from crossbuck.cli.common import (
    Html,
    Jobs,
    Json,
    Scheduler,
    Waves,
    check_outputs,
    conclude,
    print_json,
    print_table,
    show,
    working,
)
from crossbuck.cli.own_logic import Block, Param, Ports, Rtl, RulesOnly, Top, own_logic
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
    pairs: Annotated[
        int, typer.Option(metavar="N", help="Try N second faults on top of latent ones.")
    ] = 511,
    seed: Annotated[int, typer.Option(metavar="S", help="For upset times and samples.")] = 1,
    list_all: Annotated[bool, typer.Option("--list", help="List every dangerous fault.")] = False,
    replay: Annotated[
        str | None, typer.Option(metavar="FAULT", help="Verify with this one fault instead.")
    ] = None,
    rtl: Rtl = None,
    top: Top = None,
    param: Param = None,
    ports: Ports = None,
    block: Block = None,
    rules_only: RulesOnly = False,
    waves: Waves = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    html: Html = None,
    as_json: Json = False,
) -> None:
    """Fail every gate, pin and relay in turn, and classify what happens.

    \b
    Examples:
      crossbuck faults site.toml
      crossbuck faults site.toml --replay t1_a_approach.clear:stuck-at-1 --waves waves
    """
    check_outputs(html=html, folder=waves)
    logic = own_logic(rtl, top, param, ports, block)
    logic["rules_only"] = rules_only
    if replay is not None:
        with working():
            replayed = crossbuck.replay_fault(replay, *files or [], waves=waves, **logic)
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
            pairs=pairs,
            jobs=jobs,
            scheduler=scheduler,
            **logic,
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
    if result.dangerous or (list_all and result.dangerous_pairs):
        (_print_each if list_all else _print_by_line)(result)
        show()
    print_table(["gate faults>", "class"], [(str(n), name) for name, n in result.classes.items()])
    show()
    show(f"{result.cells} cells ({result.flip_flops} flip-flops) in {', '.join(result.scenarios)}")
    if result.channels > 1:
        show(f"Synthesis kept {result.channels} channels with no flip-flop in common")
    if result.checked:
        show(f"Verilator gave the same verdict on a sample of {result.checked}")
    if result.pairs:
        found = result.dangerous_pairs
        example = f", such as {found[0].name}" if found else ""
        show(
            f"Of a sample of {result.pairs} second faults on top of latent ones (seed "
            f"{result.seed}), {len(found)} are dangerous and unflagged{example}"
        )
    conclude(f"{result.summary}; {result.exercised}", ok=result.ok, caveats=result.caveats)


def _print_each(result: FaultResult) -> None:
    print_table(
        ["dangerous fault", "flagged", "scenario", "source"],
        [
            (
                each.name,
                "yes" if each.flagged else "too late" if each.late else "no",
                each.scenario,
                each.source or (f"feeds {each.register_source}" if each.register_source else "-"),
            )
            for each in (*result.dangerous, *result.dangerous_pairs)
        ],
    )


def _print_by_line(result: FaultResult) -> None:
    lines = [each.register_source or "a pin or an output register" for each in result.dangerous]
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

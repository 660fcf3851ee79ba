from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer
from rich.text import Text

import crossbuck
from crossbuck.base.errors import InputError
from crossbuck.cli.common import (
    PROOF_COLOURS,
    Jobs,
    Json,
    SiteFile,
    check_outputs,
    conclude,
    print_json,
    print_table,
    show,
    working,
)
from crossbuck.cli.own_logic import Block, Param, Ports, Rtl, Top, own_logic
from crossbuck.cli.prove_relays import prove_relays
from crossbuck.jobs.prove.results import ProofResult, Verdict


def prove(
    file: SiteFile = None,
    waves: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write each failure and cover as VCD.")
    ] = None,
    rtl: Rtl = None,
    top: Top = None,
    param: Param = None,
    ports: Ports = None,
    block: Block = None,
    relays: Annotated[
        bool, typer.Option("--relays", help="Check the relay circuit, and not the gateware.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where --relays writes its findings; default: build."),
    ] = None,
    jobs: Jobs = None,
    as_json: Json = False,
) -> None:
    """Prove the gateware's properties, for all inputs and for all time.

    \b
    Examples:
      crossbuck prove
      crossbuck prove site.toml --waves waves
      crossbuck prove site.toml --rtl mine.v
      crossbuck prove site.toml --relays
    """
    check_outputs(folder=waves)
    logic = own_logic(rtl, top, param, ports, block)
    if relays:
        if any(logic.values()):
            raise InputError("--relays checks the relay circuit alone, and takes no --rtl")
        prove_relays(file, out or waves or Path("build"), as_json=as_json)
    if out:
        raise InputError("--out is for the findings of --relays; for waveforms, give --waves")
    with working():
        result = crossbuck.prove(file, waves=waves, jobs=jobs, **logic)
    if as_json:
        print_json(result.to_json())
    else:
        _print(result)
    raise typer.Exit(0 if result.ok else 1)


def _print(result: ProofResult) -> None:
    print_table(["", "property", "cover", "statement"], list(map(_row, result.properties)))
    show()
    for verdict in *result.properties, *result.invariants:
        for problem in _problems(verdict):
            kind = "" if verdict.cover else f" (an invariant of {verdict.specification})"
            show(f"{verdict.name}{kind}: {problem}")

    def proved(verdicts: list[Verdict]) -> str:
        return f"{sum(verdict.status == 'proved' for verdict in verdicts)} of {len(verdicts)}"

    properties, invariants = list(result.properties), list(result.invariants)
    reached = sum(verdict.cover.reached for verdict in properties if verdict.cover)
    bounded = any(verdict.status == "bounded" for verdict in properties + invariants)
    line = (
        f"{proved(properties)} properties and {proved(invariants)} invariants proved; "
        f"{reached} of {len(properties)} covers reached"
    )
    if result.at_ports:
        statuses = Counter(verdict.status for verdict in properties)
        line = f"{proved(properties)} properties proved at the ports; {statuses['failed']} failed"
        caveats = [f"{statuses['bounded']} only bounded"] * bounded
        caveats += [f"{len(properties) - reached} with no cover"] * (reached < len(properties))
        caveats.append("none says when a train gets its warning, which verify checks")
        conclude(line, ok=result.ok, caveats=caveats)
        return
    show(
        Text(line, PROOF_COLOURS["failed" if not result.ok else "bounded" if bounded else "proved"])
    )


def _row(verdict: Verdict) -> tuple[str | Text, ...]:
    cover = verdict.cover
    reached = f"from {cover.start}" if cover and cover.reached else Text("NOT REACHED", "bold red")
    return (
        Text(verdict.status, PROOF_COLOURS[verdict.status]),
        verdict.name,
        reached,
        verdict.statement,
    )


def _problems(verdict: Verdict) -> Iterator[str]:
    if verdict.status == "failed":
        yield f"fails {verdict.depth} cycles after reset; see {verdict.waves}"
    if verdict.status == "bounded" and verdict.specification == "Ports":
        yield f"not proved. It holds for the first {verdict.depth} cycles, and may fail later"
    elif verdict.status == "bounded" and not verdict.depth:
        cause = f"the tick in {verdict.waves} defeats it" if verdict.waves else "Z3 gave no answer"
        yield f"not proved: {cause}"
    elif verdict.status == "bounded":
        yield (
            f"not proved. It holds for {verdict.depth} cycles from reset and may fail later, "
            f"as in {verdict.waves}"
        )
    if verdict.cover and verdict.cover.impossible:
        yield "what it is about can never happen in this logic, so it holds for nothing"
    elif verdict.cover and not verdict.cover.reached:
        yield f"its cover was not reached from {verdict.cover.start}, so it may be vacuous"

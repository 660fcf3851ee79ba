"""Runs `prove --relays`, and prints its result."""

from pathlib import Path

import typer
from rich.text import Text

import crossbuck
from crossbuck.base.wording import counted
from crossbuck.cli.common import PROOF_COLOURS, conclude, print_json, print_table, show, working
from crossbuck.jobs.prove.relays.results import RelayResult


def prove_relays(file: Path | None, out: Path, *, as_json: bool) -> None:
    with working():
        result = crossbuck.prove_relays(file, out=out)
    if as_json:
        print_json(result.to_json())
    else:
        _print(result)
    raise typer.Exit(0 if result.ok else 1)


def _print(result: RelayResult) -> None:
    rows = [
        (Text(each.status, PROOF_COLOURS[each.status]), each.name, each.statement)
        for each in result.properties
    ]
    print_table(["", "property", "statement"], rows)
    for finding in result.findings:
        show()
        traffic = finding.traffic.replace("-", " ")
        show(Text(f"{', '.join(finding.rules)}, with {traffic}: {finding.detail}", "red"))
        for number, event in enumerate(finding.events, start=1):
            show(f"  {number}. {event}")
        if finding.file:
            show(f"  To replay it: crossbuck simulate {finding.file} --html finding.html")
    show()
    if any(each.status == "bounded" for each in result.properties):
        cause = "at these findings" if result.findings else "at its limit of states"
        show(f"Bounded: no breach was found, but the search stopped {cause}")
    show(
        f"Assumed: sound equipment; the controller calls {result.lead_s:g} s or more before each "
        "train; no train sets back towards the road"
    )
    proved = sum(each.status == "proved" for each in result.properties)
    line = (
        f"{proved} of {len(result.properties)} properties proved, for up to two trains a track; "
        f"{counted(result.relays, 'relay')}, {counted(result.states, 'state')}"
    )
    conclude(line, ok=result.ok)

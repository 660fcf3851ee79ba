from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.text import Text

import crossbuck
from crossbuck.cli.common import Jobs, Json, SiteFile, check_outputs, print_json, show, working

if TYPE_CHECKING:
    from crossbuck.jobs.search.results import SearchResult

_ON_GATEWARE = {True: "on the gateware too", False: "not on the gateware", None: "in the twin"}


def search(
    file: SiteFile = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Runs of the twin.")] = 2000,
    confirm: Annotated[
        int, typer.Option(metavar="N", help="Runs to repeat on the gateware; 0 for none.")
    ] = 20,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed, the same search.")] = 1,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to write a scenario for each finding.")
    ] = Path("build"),
    jobs: Jobs = None,
    as_json: Json = False,
) -> None:
    """Breed trains that stop, reverse, follow and oppose, to beat a site.

    \b
    Examples:
      crossbuck search site.toml
      crossbuck search site.toml --runs 20000 --confirm 500
    """
    check_outputs(folder=out)
    with working():
        loaded = crossbuck.load_scenario(file, name=file.stem if file else "paper")
        result = crossbuck.search(loaded, runs=runs, confirm=confirm, seed=seed, out=out, jobs=jobs)
    if as_json:
        print_json(result.to_json())
    else:
        _print(result)
    raise typer.Exit(0 if result.ok else 1)


def _print(result: "SearchResult") -> None:
    for each in result.findings:
        show(f"{each.kind} {each.detail}")
        show(f"  runs: {each.runs:,}; this one {_ON_GATEWARE[each.on_gateware]}; see {each.file}")
    if result.least_warning_s is not None:
        show(f"Least warning: {result.least_warning_s:.2f} s")
    if (margin_s := result.display_margin_s) is not None:
        verb = "came within" if margin_s >= 0 else "overstated by"
        show(f"The display {verb} {abs(margin_s):.3f} s{' of overstating' * (margin_s >= 0)}")
    found = ", ".join(each.kind for each in result.findings) or "nothing"
    line = (
        f"Found {found} in {result.runs:,} runs of the twin, with {result.trains:,} trains in "
        f"{result.situations:,} situations; {result.confirmed:,} repeated on the gateware"
    )
    show(Text(f"{line}; a search, not a proof", "yellow") if result else Text(line, "bold red"))

"""Options and ways of printing that several commands share."""

import json
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.text import Text

from crossbuck.base import outputs, progress
from crossbuck.base.errors import InputError

Json = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]
SiteFile = Annotated[
    Path | None,
    typer.Argument(metavar="FILE", help="A scenario; without one, the paper's site."),
]
Suite = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="A bundled suite, or acceptance for the site of FILE."),
]
Waves = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Write a VCD file and a GTKWave view for each.")
]
Junit = Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML.")]
Html = Annotated[Path | None, typer.Option(metavar="FILE", help="Write a report as one page.")]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="Processes; default: all cores.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]

PROOF_COLOURS = {"proved": "green", "bounded": "bold yellow", "failed": "bold red"}
_LOG_EVERY_S = 10
_GAP = "  "


def show(line: str | Text = "") -> None:
    """Print a line whole. Names come from users' files, so nothing is read as markup."""
    Console().print(Text.assemble(line), soft_wrap=True)


def print_table(headings: Sequence[str], rows: Sequence[Sequence[str | Text]]) -> None:
    """A table without rules. A heading that ends in `>` has its column set to the right.

    No name is ever split: a last cell that is too wide for the terminal goes under its row.
    """
    console = Console()
    room = console.width if sys.stdout.isatty() else sys.maxsize
    titles = [Text(heading.removesuffix(">"), "bold") for heading in headings]
    grid = [titles, *([Text.assemble(cell) for cell in row] for row in rows)]
    widths = [max(cell.cell_len for cell in column) for column in zip(*grid, strict=True)]
    indent = widths[0] + 2 * len(_GAP)
    for row in grid:
        line, last = Text(), row[-1]
        for cell, heading, width in zip(row[:-1], headings, widths, strict=False):
            fill = " " * (width - cell.cell_len)
            line += Text.assemble(*((fill, cell) if heading.endswith(">") else (cell, fill)), _GAP)
        if line.cell_len + last.cell_len <= room:
            lines = [line + last]
        elif row is titles or not last:
            lines = [line]
        else:
            below = Text.assemble(f"{titles[-1]}: ", last).wrap(console, max(room - indent, 20))
            lines = [line, *(Text.assemble(" " * indent, part) for part in below)]
        for line in lines:
            line.rstrip()
            console.print(line, soft_wrap=True)


def check_outputs(
    *, html: Path | None = None, junit: Path | None = None, folder: Path | None = None
) -> None:
    """Refuse a bad place for the results before the work, and not minutes later."""
    for file, use in (html, outputs.REPORT), (junit, outputs.JUNIT):
        if file:
            refuse_scenario_name(file)
            outputs.reserve(file, use)
    if folder:
        outputs.check_writable(folder, folder=True)


def refuse_scenario_name(file: Path | None) -> None:
    if file and file.suffix.lower() == ".toml":  # as in `--junit *.toml`
        raise InputError(f"will not write results to {file}, which is named like a scenario")


def verdict(ok: bool) -> Text:
    return Text("ok", "green") if ok else Text("FAIL", "bold red")


def conclude(line: str, *, ok: bool, caveats: Sequence[str] = ()) -> None:
    """The last line. It is green only for a pass with nothing held back."""
    but = f"; {'but' if ok else 'also'} {', '.join(caveats)}" if caveats else ""
    show(Text(line + but, "bold red" if not ok else "yellow" if caveats else "green"))


def figure(value: float | None, digits: int = 1) -> str:
    return "-" if value is None else f"{value:.{digits}f}"


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, allow_nan=False))


@contextmanager
def working() -> Iterator[None]:
    """Show progress on standard error: a spinner on a terminal, elsewhere a line now and then."""
    if sys.stderr.isatty():
        with Console(stderr=True).status("Starting") as status:
            with progress.listening(lambda message: status.update(Text(message))):
                yield
        return
    last_s, last_step = 0.0, ""

    def log(message: str) -> None:
        nonlocal last_s, last_step
        step = message.partition(":")[0]
        if step != last_step or time.monotonic() - last_s > _LOG_EVERY_S:
            last_s, last_step = time.monotonic(), step
            print(message, file=sys.stderr, flush=True)

    with progress.listening(log):
        yield

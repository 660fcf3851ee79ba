"""The HTML report: one page that needs no other file. docs/report.md describes it."""

from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from crossbuck.base import guard, outputs
from crossbuck.report.pages import run_page
from crossbuck.simulation.results import Result

if TYPE_CHECKING:
    from crossbuck.report.studies import Study


def write_report(result: "Result | Study", path: str | PathLike[str]) -> None:
    """Write the result of `verify`, `simulate`, `replay`, `plan` or `faults` as an HTML page."""
    page = _page(result)
    with guard.guarding(result.files):
        for each in result.scenarios if isinstance(result, Result) else ():
            for file in each.scenario.files:
                guard.claim(file, guard.INPUT)
        outputs.reserve(Path(path), outputs.REPORT)
        # A file's name that is not UTF-8 reaches here as lone surrogates.
        outputs.write(Path(path), page().encode(errors="replace"), outputs.REPORT)


def _page(result: "Result | Study") -> Callable[[], str]:
    if isinstance(result, Result):
        return partial(run_page, result)
    from crossbuck.report import studies  # A run's page does without the other jobs' modules.

    if not isinstance(result, studies.Study):
        raise TypeError(f"there is no report for a {type(result).__name__}")
    return partial(studies.page, result)

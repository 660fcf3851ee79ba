"""The HTML report: one page that needs no other file. docs/report.md describes it."""

from os import PathLike
from pathlib import Path

from crossbuck.base import files
from crossbuck.jobs.faults.results import FaultResult
from crossbuck.jobs.plan.findings import LayoutResult
from crossbuck.jobs.plan.results import PlanResult
from crossbuck.report import pages
from crossbuck.simulation.results import Result


def write_report(
    result: Result | PlanResult | LayoutResult | FaultResult, path: str | PathLike[str]
) -> None:
    """Write the result of `verify`, `simulate`, `replay`, `plan` or `faults` as an HTML page."""
    files.check_writable(Path(path))
    if isinstance(result, Result):
        page = pages.run_page(result)
    elif isinstance(result, PlanResult):
        page = pages.plan_page(result)
    elif isinstance(result, LayoutResult):
        page = pages.layout_page(result)
    elif isinstance(result, FaultResult):
        page = pages.faults_page(result)
    else:
        raise TypeError(f"there is no report for a {type(result).__name__}")
    # A file's name that is not UTF-8 reaches here as lone surrogates.
    files.write(Path(path), page.encode(errors="replace"))

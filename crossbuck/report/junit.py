"""Writes results as JUnit XML: one test case a scenario."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree import ElementTree

from crossbuck.base import outputs

if TYPE_CHECKING:
    from crossbuck.simulation.results import Result

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_junit(result: Result, path: Path) -> None:
    unlisted = result.unlisted.scenarios
    totals = {
        "name": "crossbuck",
        "tests": str(len(result.scenarios) + len(result.not_run) + bool(unlisted)),
        **({"skipped": str(len(result.not_run))} if result.not_run else {}),
        "failures": str(sum(not scenario.ok for scenario in result.scenarios)),
        "errors": "0",
        "time": f"{sum(scenario.wall_s for scenario in result.scenarios):.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals)
    for scenario in result.scenarios:
        case = ElementTree.SubElement(
            suite,
            "testcase",
            classname="crossbuck",
            name=scenario.name,
            time=f"{scenario.wall_s:.3f}",
        )
        if problems := scenario.problems:
            ElementTree.SubElement(case, "failure", message=problems[0]).text = "\n".join(problems)
    if unlisted:
        name = f"{unlisted:,} more random scenarios, which pass"
        ElementTree.SubElement(suite, "testcase", classname="crossbuck", name=name)
    for each in result.not_run:
        case = ElementTree.SubElement(suite, "testcase", classname="crossbuck", name=each.name)
        ElementTree.SubElement(case, "skipped", message=each.reason)
    text = ElementTree.tostring(root, encoding="unicode")
    text = f'<?xml version="1.0" encoding="utf-8"?>\n{_NOT_IN_XML.sub("?", text)}\n'
    outputs.write(path, text, outputs.JUNIT)

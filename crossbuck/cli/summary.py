"""Prints the result of `verify` or `simulate`, and sets the exit status."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import typer
from rich.text import Text

import crossbuck
from crossbuck.cli.common import figure, print_json, print_table, show, verdict, working
from crossbuck.report.junit import write_junit
from twin.rules import Alarm

if TYPE_CHECKING:
    from crossbuck.simulation.results import Campaign, Result, ScenarioResult

_FAILURES_LISTED = 10
# The fields of a train's row that the table shows, where the device gives them.
_COLUMNS = {
    "axles": "axles",
    "measured_kmh": "km/h",
    "warning_s": "warning s",
    "entered_s": "enters s",
    "left_s": "leaves s",
    "checks": "checks",
    "stood_s": "stands s",
}


def finish(result: Result, *, as_json: bool, junit: Path | None, html: Path | None = None) -> None:
    if junit:
        write_junit(result, junit)
    if html:
        with working():
            crossbuck.write_report(result, html)
    if as_json:
        print_json(result.to_json())
    else:
        _print(result)
    raise typer.Exit(0 if result.ok else 1)


def _print(result: Result) -> None:
    listed = result.scenarios
    if result.random:
        _print_campaign(result, result.random)
        listed = [scenario for scenario in listed if not scenario.ok][:_FAILURES_LISTED]
    if listed:
        trains = [scenario.trains[0] for scenario in listed if scenario.trains]
        fields = [field for field in _COLUMNS if any(hasattr(train, field) for train in trains)]
        print_table(
            ["", "scenario", "train", *(f"{_COLUMNS[field]}>" for field in fields), "broken rules"],
            [row for scenario in listed for row in _rows(scenario, fields)],
        )
        show()
    for scenario in listed:
        for line in *scenario.problems, *map(_alarm, scenario.alarms), *scenario.notes:
            show(f"{scenario.name}: {line}")
    if result.random and result.random.shrunk:
        show(f"The first failure is shrunk in {result.random.shrunk}")
    total = len(result.scenarios)
    line = f"{sum(scenario.ok for scenario in result.scenarios)} of {total} scenarios pass"
    if result.engine:
        agreeing = sum(bool(scenario.agrees) for scenario in result.scenarios)
        line += f"; gateware and twin agree in {agreeing} ({result.engine})"
    show(Text(line, "green" if result.ok else "bold red"))


def _alarm(alarm: Alarm) -> str:
    until = "on" if alarm.cleared_s is None else f"to {alarm.cleared_s:.1f} s"
    return f"{alarm.signal} shows {alarm.cause} from {alarm.time_s:.1f} s {until}"


def _print_campaign(result: Result, campaign: Campaign) -> None:
    points = campaign.coverage
    hits = [(Text(str(count), "" if count else "yellow"), point) for point, count in points.items()]
    print_table(["trains>", "coverage point"], hits)
    show()
    covered = sum(map(bool, points.values()))
    show(f"{campaign.trains} trains (seed {campaign.seed}) cover {covered} of {len(points)} points")
    waived = Counter(
        violation.rule
        for scenario in result.scenarios
        for violation in scenario.violations
        if violation.rule in scenario.scenario.waived
    )
    if waived:
        counts = ", ".join(f"{rule} {count}" for rule, count in waived.most_common())
        show(f"Breaches of rules that this site does not promise to keep: {counts}")
    if ties := sum(scenario.sampled for scenario in result.scenarios):
        show(f"Close decisions that sampling tipped: {ties}")


def _cell(value: float | None) -> str:
    return str(value) if isinstance(value, int) else figure(value)


def _rows(result: ScenarioResult, fields: list[str]) -> Iterator[tuple[str | Text, ...]]:
    broken: dict[str | None, dict[str, None]] = defaultdict(dict)
    for violation in result.violations:
        broken[violation.train][violation.rule] = None

    def rules(train: str | None) -> Text:
        return Text(", ").join(
            Text(f"{rule} (expected)", "dim")
            if rule in result.scenario.expect | result.scenario.waived
            else Text(rule, "red")
            for rule in broken[train]
        )

    lines: list[tuple[str | Text, ...]] = [
        (train.name, *(_cell(getattr(train, field, None)) for field in fields), rules(train.name))
        for train in result.trains
    ]
    if broken[None] or not lines:
        lines.append(("-", *[""] * len(fields), rules(None)))
    yield verdict(result.ok), result.name, *lines[0]
    for line in lines[1:]:
        yield "", "", *line

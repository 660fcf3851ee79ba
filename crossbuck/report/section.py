"""One scenario's part of the page: what its template shows, and what its script draws."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from crossbuck.devices.conditions import Conditions, conditions
from crossbuck.devices.device import Device
from crossbuck.devices.picture import Alternative, Picture
from crossbuck.devices.reference import run_twin
from crossbuck.devices.roles import Pictured
from crossbuck.devices.together import parts_of
from crossbuck.report.checks import Check, checks
from crossbuck.report.packing import (
    MOST_INPUT_EDGES,
    followed,
    pack_bands,
    pack_picture,
    pack_trains,
    pack_waves,
)
from crossbuck.report.tables import columns
from crossbuck.simulation.results import ScenarioResult
from twin.rules import Violation
from twin.trace import Trace


@dataclass(frozen=True)
class Outcome:
    """An alternative as the twin ran it. `measures` is keyed by train, and `broken` by rule."""

    alternative: Alternative
    figures: Mapping[str, float | None] = field(default_factory=dict)
    measures: Mapping[str, Any] = field(default_factory=dict)
    broken: Mapping[str, int] = field(default_factory=dict)
    faulted: frozenset[str | None] = frozenset()
    drawing: dict[str, Any] | None = None


@dataclass(frozen=True)
class Section:
    """A random campaign keeps few traces; a case without one has no `picture` and no `drawing`."""

    result: ScenarioResult
    columns: list[str]
    checks: list[Check]
    conditions: Conditions
    picture: Picture | None = None
    outcomes: tuple[Outcome, ...] = ()
    drawing: dict[str, Any] | None = None

    @property
    def broken(self) -> dict[str | None, list[str]]:
        """The rules that each train broke."""
        found: dict[str | None, list[str]] = {}
        for train, rule in dict.fromkeys((v.train, v.rule) for v in self.result.violations):
            found.setdefault(train, []).append(rule)
        return found

    @property
    def violations(self) -> list[Violation]:
        """Those that fail the scenario come first."""
        return sorted(self.result.violations, key=self.result.scenario.excuses)

    @property
    def failing(self) -> set[str | None]:
        excuses = self.result.scenario.excuses
        return {each.train for each in self.result.violations if not excuses(each)}

    def in_order(self, rows: Sequence[Any]) -> list[Any]:
        """Trains that fail, then those whose breaches are excused, then the rest."""
        failing, broken = self.failing, self.broken
        return sorted(rows, key=lambda row: (row.name not in failing, row.name not in broken))


def section(result: ScenarioResult, *, captured: bool = False) -> Section:
    device, twin, other = result.scenario.device, result.twin, result.gateware or Trace()
    rules = checks(result, captured=captured)
    tables = Section(result, columns(result.trains), rules, conditions(result.scenario))
    if not (twin.waves and isinstance(device, Pictured) and _has_picture(device)):
        return tables
    # A capture holds only some wires, and the twin stands in for the rest.
    shown = Trace(twin.waves | other.waves, twin.end_s)
    picture = device.picture(shown, result.scenario.tables)
    outcomes = tuple(_run(each, result, captured) for each in picture.alternatives)

    moments_s = [result.disagreement.time_s] if result.disagreement else []
    moments_s += [violation.time_s for violation in tables.violations]
    focus_s = moments_s[0] if moments_s else 0
    compared = [name for name in device.compared if name in twin]
    inputs = [name for name in picture.inputs if name in shown and name not in compared]
    drawing = pack_picture(picture, shown) | {
        "rows": compared + inputs,
        "twin": pack_waves(twin, compared, focus_s),
        "other": pack_waves(other, compared, focus_s),
        "world": pack_waves(shown, inputs, focus_s, MOST_INPUT_EDGES)
        | pack_waves(shown, [n for n in followed(picture) if n not in compared], focus_s),
        "focus_s": focus_s if moments_s else None,
        "disagreement": result.disagreement and asdict(result.disagreement),
        "violations": [[each.time_s, each.rule] for each in result.violations],
        "alternatives": [each.drawing for each in outcomes if each.drawing],
    }
    return replace(tables, picture=picture, outcomes=outcomes, drawing=drawing)


def _has_picture(device: Device) -> bool:
    return any(isinstance(part, Pictured) for part in parts_of(device))


def _run(alternative: Alternative, result: ScenarioResult, captured: bool) -> Outcome:
    device = alternative.device
    if not isinstance(device, Pictured):
        return Outcome(alternative)
    # Against a capture the twin was fed with recorded pulses, which the others cannot be.
    ran = alternative.chosen and not captured
    trace = result.twin if ran else run_twin(device.brief).trace
    findings = result if ran and result.gateware is None else device.judge(trace)
    picture = device.picture(trace, result.scenario.tables)
    return Outcome(
        alternative,
        figures=picture.figures,
        measures={row.name: getattr(row, picture.measure or "", None) for row in findings.trains},
        broken=Counter(violation.rule for violation in findings.violations),
        faulted=frozenset(violation.train for violation in findings.violations),
        drawing={
            "bands": pack_bands(picture, trace),
            "world": pack_waves(trace, [band.signal for band in picture.bands]),
            "trains": pack_trains(picture, trace),
            "violations": [[each.time_s, each.rule] for each in findings.violations],
        },
    )

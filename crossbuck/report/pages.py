"""The page of a run: of `simulate`, `verify` or `replay`."""

from collections import Counter

from crossbuck.report.checks import checks, tallies
from crossbuck.report.record import record
from crossbuck.report.render import render
from crossbuck.report.section import section
from crossbuck.simulation.results import Result, ScenarioResult

MOST_ROWS = 1000
MOST_RANDOM_FAILURES = 50
MOST_SUITE_FAILURES = 10
MOST_RANDOM_PASSES = 300  # in the tally of the rules


def run_page(result: Result) -> str:
    failed = [scenario for scenario in result.scenarios if not scenario.ok]
    listed = result.written + [each for each in failed if each.drawn][:MOST_RANDOM_FAILURES]
    if result.acceptance:  # Of the suite, only failures and the policy's own breaches are drawn.
        made = set(result.acceptance.scenarios)
        shown = {names[0] for names in result.acceptance.policy_breaks.values()}
        shown |= set([each.name for each in failed if each.name in made][:MOST_SUITE_FAILURES])
        listed += [each for each in result.scenarios if each.name in shown]
    captured = result.engine == "capture"
    excused = Counter(
        violation.rule
        for each in result.scenarios
        for violation in each.violations
        if each.scenario.excuses(violation)
    ) + Counter(result.unlisted.waived)
    sections = [section(each, captured=captured) for each in sorted(listed, key=lambda s: s.ok)]
    known = {id(each.result): each.checks for each in sections}
    passes = [each for each in result.scenarios if each.drawn and each.ok]
    left_out = set(map(id, passes[MOST_RANDOM_PASSES:]))
    tallied = [each for each in result.scenarios if id(each) not in left_out]
    checked = (
        (each.name, known.get(id(each)) or checks(each, captured=captured)) for each in tallied
    )
    return render(
        "run.html",
        record=record(result.provenance, result.engine),
        tallies=tallies(checked) if len(result.scenarios) > 1 or not sections else [],
        untallied=len(left_out) + result.unlisted.scenarios,
        values=_value_tolerances(tallied),
        ok=result.ok,
        result=result,
        failed=failed,
        excused=excused.most_common(),
        other=result.engine and ("capture" if captured else "gateware"),
        sections=sections,
        most_rows=MOST_ROWS,
    )


def _value_tolerances(results: list[ScenarioResult]) -> dict[str, float]:
    """The widest for each signal that has one."""
    found: dict[str, float] = {}
    for each in (each for each in results if each.margins):
        for name, tolerance in each.scenario.device.tolerances.items():
            if tolerance.value:
                found[name] = max(found.get(name, 0), tolerance.value)
    return found

"""How each rule fared: in one scenario, and over a whole run."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import inf

from crossbuck.base.wording import seconds
from crossbuck.devices.rulebook import Gauge, Rule, rulebook, worst_of
from crossbuck.simulation.results import ScenarioResult
from twin.trace import Trace

# Each status with its colour, in the order in which they are listed.
TONES = {
    "broken": "fail",
    "did not break as expected": "fail",
    "broken, as expected": "caution",
    "broken, waived": "caution",
    "waived": "caution",
    "waived for some trains": "caution",
    "not judged": "caution",
    "not broken in the part captured": "caution",
    "not tested": "caution",
    "held": "pass",
    "not broken": "plain",
    "not exercised": "plain",
}


@dataclass(frozen=True)
class Check:
    """The rule's gauges hold only what was measured on the thing under test."""

    rule: Rule
    status: str
    why: str = ""


@dataclass(frozen=True)
class Tally:
    """One rule over several scenarios, with the number that have each status."""

    rule: Rule
    statuses: Sequence[tuple[str, int]]


def checks(result: ScenarioResult, *, captured: bool = False) -> list[Check]:
    device, trace = result.scenario.device, result.gateware or result.twin
    measured = bool(trace.waves) and result.judged == "all"
    whole = Trace(result.twin.waves | trace.waves, trace.end_s) if measured else None
    found = []
    for rule in rulebook(device, whole):
        if captured:
            seen = {name.removesuffix("_live") for name in result.margins}
            borrowed = seen.isdisjoint(rule.behind) and not seen.issuperset(rule.outputs)
        else:
            borrowed = not set(device.lacking).isdisjoint(rule.outputs)
        found.append(_check(result, rule, measured=measured, borrowed=borrowed))
    return sorted(found, key=lambda check: _rank(check.status))


def _check(result: ScenarioResult, rule: Rule, *, measured: bool, borrowed: bool) -> Check:
    """The twin stood in for outputs of a `borrowed` rule."""
    scenario, name = result.scenario, rule.name
    broken = [each for each in result.violations if each.rule == name]
    why = "the twin stood in for outputs that it rests on" * borrowed
    if borrowed or (rule.idle and not broken):
        rule = replace(rule, gauges=[replace(each, worst=None) for each in rule.gauges])
    if result.judged == "none":
        return Check(rule, "not judged", "the capture is not of the scenario's trains")
    if broken:
        if not all(map(scenario.excuses, broken)):
            return Check(rule, "broken", why)
        return Check(rule, f"broken, {'as expected' if name in scenario.expect else 'waived'}", why)
    if name in scenario.expect:
        return Check(rule, "did not break as expected")
    if name in scenario.waived:
        spared = {train for promise, train in scenario.promised if promise == name}
        if not spared.issuperset([None, *(train.name for train in result.trains)]):
            return Check(rule, "waived for some trains" if spared else "waived", why)
    if rule.waiver:
        return Check(rule, "waived", rule.waiver)
    if rule.idle:
        return Check(rule, "not exercised", rule.idle)
    if borrowed:
        return Check(rule, "not tested", why)
    if result.judged == "part":
        return Check(rule, "not broken in the part captured")
    return Check(rule, "held" if measured else "not broken")


def tallies(scenarios: Iterable[tuple[str, Sequence[Check]]]) -> list[Tally]:
    """Each reading is told by its scenario's name."""
    rules: dict[str, list[Rule]] = {}
    counts: dict[str, Counter[str]] = {}
    for scenario, found in scenarios:
        for check in found:
            gauges = [
                replace(each, worst=each.worst and replace(each.worst, train=scenario))
                for each in check.rule.gauges
            ]
            rules.setdefault(check.rule.name, []).append(replace(check.rule, gauges=gauges))
            counts.setdefault(check.rule.name, Counter())[check.status] += 1
    summed = [
        Tally(
            replace(alike[0], gauges=worst_of(each for rule in alike for each in rule.gauges)),
            sorted(counts[name].items(), key=lambda pair: _rank(pair[0])),
        )
        for name, alike in rules.items()
    ]
    return sorted(summed, key=lambda tally: _rank(tally.statuses[0][0]))


def _rank(status: str) -> int:
    return list(TONES).index(status)


def amount(value: float, gauge: Gauge) -> str:
    return seconds(value) if gauge.unit == "s" else f"{value:g} {gauge.unit}".rstrip()


def bounds(gauge: Gauge) -> str:
    least, most = amount(gauge.least, gauge), amount(gauge.most, gauge)
    if gauge.least > -inf and gauge.most < inf:
        return f"{least} to {most}"
    return f"at least {least}" if gauge.most == inf else f"at most {most}"

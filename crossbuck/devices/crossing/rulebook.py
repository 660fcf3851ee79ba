"""The crossing's rules in words, and the figures that a run gives for them."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf

from crossbuck.devices.rulebook import Gauge, Reading, Rule
from hdl.crossing.pins import display_pins
from twin.crossing import circuits, limit_rules, reopening, rules, signal_rules, waiting
from twin.crossing.evidence import Evidence
from twin.crossing.limits import TIMING_S, Limit
from twin.crossing.site import Site

WORDS = {
    "min-warning": "Every train gets an unbroken warning before it reaches the road.",
    "warning-held": "The warning is on while any train is on the road.",
    "barrier-down": "The barriers are down before each train, and until it has left the road.",
    "display-honest": "The display does not promise more time than remains.",
    "last-led": "Once lit, the last LED stays lit until the train arrives or backs out.",
    "no-false-display": "The display lights only for a train that is coming, with its arrow.",
    "road-reopens": "The road opens once the site is empty, unless a failure or a test holds it.",
    "min-open": "Between two warnings, the road stays open long enough.",
    "max-warning": "No warning is too long, and the road is not closed as long for no train.",
    "signal-protects": "The protecting signal clears only when the train must get its warning, "
    "and never while a fault is shown.",
    "signal-obeyed": "No train passes a protecting signal at stop.",
    "relays-settle": "No relay keeps moving while its inputs are steady.",
    "no-race": "The circuit comes to rest as it does with its relays' usual times.",
    "barrier-timing": "The barriers start and end their fall in the times of the rule set.",
    "lamps-until-up": "The lamps stay on until the barriers are up.",
}
_DISPLAY = ("display-honest", "last-led", "no-false-display")
_OF_A_VISIT = (*rules.PROTECTING, "display-honest", "last-led")
_LEAD = "barriers down before arrival"
_STAGES = {
    "barrier-delay": "lamps on to start of fall",
    "barrier-fall": "fall of the barriers",
    "barrier-closing": "lamps on to barriers down",
}
_UNMEASURED = {
    "min-open": "there was no second warning",
    "barrier-timing": "no fall was timed",
    "display-honest": "the display counted down to no train",
    "road-reopens": "the site did not stay empty for long enough",
}

Measure = Callable[[Evidence], Iterable[Reading]]


def rulebook(site: Site, names: Sequence[str], run: Evidence | None) -> Iterator[Rule]:
    limits = list(_limits(site))
    for name in names:
        gauges = [
            gauge.after(measure(run)) if run else gauge
            for rule, gauge, measure in limits
            if rule == name
        ]
        shown = name in _DISPLAY
        yield Rule(
            name=name,
            words=WORDS[name],
            gauges=gauges,
            idle=_idle(site, name, run, gauges),
            waiver=reopening.waiver(run) if run and name == "road-reopens" else "",
            outputs=list(display_pins() if shown else _vital(site)),
            behind=["warning"] * (name in ("min-warning", "warning-held", "min-open")),
        )


def _vital(site: Site) -> Iterable[str]:
    return circuits.dynamic_pins(site) or circuits.vital_outputs(site)


def _idle(site: Site, name: str, run: Evidence | None, gauges: Sequence[Gauge]) -> str:
    if name == "barrier-down" and not site.barriers:
        return "the site has no barriers"
    if run is None:
        return ""
    if name in _OF_A_VISIT and not run.visits:
        return "no train reached the road"
    if name in ("display-honest", "last-led") and not run.trace["lit"].values:
        return "the display never lit"
    if name == "signal-obeyed" and not run.trains:
        return "no train ran"
    if name in ("road-reopens", "lamps-until-up", "max-warning") and not waiting.closures(run):
        return "the road never closed"
    return "" if any(each.worst for each in gauges) else _UNMEASURED.get(name, "")


def _limits(site: Site) -> Iterator[tuple[str, Gauge, Measure]]:
    limits = limit_rules.limits_of(site)
    if not any(each.measure == "warning" and each.least_s == site.min_warning_s for each in limits):
        source = "min_warning_s, by default what the rule set needs with these barriers"
        own = Gauge(quantity="warning", least=site.min_warning_s, source=source * bool(limits))
        yield "min-warning", own, _warnings
    if site.barriers:
        yield "barrier-down", Gauge(quantity=_LEAD, least=rules.BARRIER_LEAD_S), _leads
    excess = Gauge(quantity="promised beyond the time left", most=rules.DISPLAY_SLACK_S)
    yield "display-honest", excess, _overstatements
    yield "road-reopens", Gauge(quantity="site empty to road open", most=reopening.GRACE_S), _waits
    yield "min-open", Gauge(quantity="lamps off", least=site.min_open_s), _openings
    if site.max_warning_s < inf:
        yield "max-warning", Gauge(quantity="warning", most=site.max_warning_s), _given
    assured = Gauge(quantity="warning assured as it clears", least=site.min_warning_s)
    yield "signal-protects", assured, _assured
    for limit in limits:
        yield from _cited(limit)


def _cited(limit: Limit) -> Iterator[tuple[str, Gauge, Measure]]:
    least, most, source = limit.least_s or -inf, limit.most_s, limit.citation

    def stages(run: Evidence) -> Iterator[Reading]:
        timed = limit_rules.stage_times(run, limit.measure)
        return (Reading(to_s - from_s) for from_s, to_s, _ in timed if to_s is not None)

    if limit.measure == "warning":
        if limit.least_s:
            yield "min-warning", Gauge(quantity="warning", least=least, source=source), _warnings
        if most < inf:
            yield "max-warning", Gauge(quantity="warning", most=most, source=source), _given
    elif limit.measure == "barrier-lead":
        yield "barrier-down", Gauge(quantity=_LEAD, least=least, most=most, source=source), _leads
    elif quantity := _STAGES.get(limit.measure):
        gauge = Gauge(quantity=quantity, least=least, most=most, slack=TIMING_S, source=source)
        yield limit_rules.TIMING, gauge, stages


def _warnings(run: Evidence) -> Iterator[Reading]:
    """A warning that starts after the arrival may be another train's, so it gives no figure."""
    for train, visit in run.visits:
        start_s, _ = run.warning_for(visit.arrival_s) or (inf, inf)
        given_s = visit.arrival_s - start_s
        yield Reading(given_s if given_s >= 0 else "no warning at arrival", train.name)


def _given(run: Evidence) -> Iterator[Reading]:
    return (each for each in _warnings(run) if not isinstance(each.value, str))


def _leads(run: Evidence) -> Iterator[Reading]:
    spans = list(run.trace["barrier_down"].spans())
    for train, visit in run.visits:
        index = bisect_right(spans, (visit.arrival_s, inf))
        down_s, lifts_s = spans[index - 1] if index else (-inf, -inf)
        down = lifts_s >= visit.arrival_s
        yield Reading(visit.arrival_s - down_s if down else "not down at arrival", train.name)


def _overstatements(run: Evidence) -> Iterator[Reading]:
    return (Reading(excess_s, name) for name, (excess_s, _) in run.overstated.items())


def _waits(run: Evidence) -> Iterator[Reading]:
    """A closure that runs on into the next train's is not timed."""
    closures = waiting.closures(run)
    for empty_s, until_s in reopening.empty_times(run):
        index = bisect_right(closures, (empty_s, inf))
        if not index or empty_s > run.trace.end_s:
            continue
        opens_s = max(closures[index - 1][1], empty_s)
        if opens_s < min(until_s, run.trace.end_s):
            yield Reading(opens_s - empty_s)
        elif until_s - empty_s > reopening.GRACE_S:
            yield Reading("stays closed")


def _openings(run: Evidence) -> Iterator[Reading]:
    for (_, opens_s), (closes_s, _) in pairwise(run.trace["warning"].spans()):
        yield Reading(closes_s - opens_s)


def _assured(run: Evidence) -> Iterator[Reading]:
    return (Reading(given_s, train.name) for train, given_s in signal_rules.assured_warnings(run))

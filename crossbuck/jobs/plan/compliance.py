"""Which rule sets a site meets, and what it would take to meet the others."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import ceil, inf
from pathlib import Path

from crossbuck.devices.crossing.rule_files import BUNDLED, read_rule_set
from crossbuck.devices.crossing.site_reading import clearance_m, shortest_guarded_m
from crossbuck.devices.crossing.site_tables import SiteTables
from crossbuck.devices.reference import run_twin
from crossbuck.devices.scenario import load_scenario
from crossbuck.jobs.plan.results import Compliance, Curve
from crossbuck.jobs.plan.study import Study, Table
from twin.crossing.evidence import Evidence
from twin.crossing.limit_rules import cited, limits_of
from twin.crossing.limits import TIMING_S, RuleSet
from twin.crossing.reach import shortest_approach_m
from twin.crossing.site import Site


def compliance(
    studies: Sequence[Study],
    curves: Sequence[Curve],
    worst_s: Mapping[str | None, float | None],
    relays: Sequence[Table],
) -> Iterator[Compliance]:
    """`worst_s` has the least warning found on each side, by the label of its study.

    `relays` are the file's `[[relay]]` tables. With those, or a circuit of the user's own, the
    barriers keep other times than the `[barrier]` keys say, so they are measured.
    """
    site, table = studies[0].whole, SiteTables.among(studies[0].equipment).site
    sets = [read_rule_set(name, Path(), clearance_m(table)) for name in BUNDLED]
    if site.rule_set and site.rule_set not in sets:
        sets.insert(0, site.rule_set)
    steady_s: list[float] = []
    least_s: list[float] = []
    for study in studies:
        # Under the paper's policies the plan's trains pass a signal at stop, which no driver would.
        signalled = study.site.signal_m and site.policy != "guarded"
        floor_s = site.min_warning_s if signalled else -inf
        own = (c for c in curves if c.policy == site.policy and c.side == study.label)
        steady_s += (max(_or_never(s), floor_s) for curve in own for s in curve.steady_s)
        least_s.append(max(_or_never(worst_s[study.label]), floor_s))
    run = _one_train(studies[0], relays) if site.relays or relays else None
    for rule_set in sets:
        ruled = replace(site, rule_set=rule_set)
        equipment = _measured(ruled, run) if run else _equipment(ruled)
        yield _judged(site, rule_set, list(equipment), steady_s, min(least_s))


def _one_train(study: Study, relays: Sequence[Table]) -> Evidence:
    tables = study.scenario(study.stock[0], study.line_kmh) | {"relay": list(relays)}
    crossing = load_scenario(tables).crossing
    return Evidence(crossing.site, crossing.trains, run_twin(crossing.brief).trace)


def _measured(site: Site, run: Evidence) -> Iterator[str]:
    for rule, (_, train, facts) in cited(Evidence(site, run.trains, run.trace)):
        if not rule.endswith("-warning"):
            yield f"a train at line speed {facts}" if train else facts


def _or_never(warning_s: float | None) -> float:
    return -inf if warning_s is None else warning_s


def _judged(
    site: Site, rule_set: RuleSet, shortfalls: list[str], steady_s: Sequence[float], worst_s: float
) -> Compliance:
    needed_s = rule_set.least_warning_s(site.barrier if site.barriers else None)
    for limit in rule_set.on("warning"):
        if max(steady_s) > limit.most_s:
            given = f"a steady train gets {max(steady_s):.1f} s"
            shortfalls.append(f"{given}, and the most is {limit.most_s:g} ({limit.citation})")
    by_steady = not shortfalls and min(steady_s) >= needed_s
    met = by_steady and worst_s >= needed_s
    if (least_s := min(worst_s, *steady_s)) < needed_s:
        which = "a steady train" if min(steady_s) < needed_s else "a train that speeds up"
        least_s = min(steady_s) if min(steady_s) < needed_s else least_s
        given = f"{least_s:.1f} s" if least_s > 0 else "no warning"
        said = f"{which} gets {given}"
        if least_s == site.min_warning_s and site.signals:
            said = f"a train that heeds the signal is sure of only {given}"
        shortfalls.append(f"{said}, and needs {needed_s:g}{_advice(site, needed_s)}")
    return Compliance(
        name=rule_set.name,
        title=rule_set.title,
        chosen=rule_set == site.rule_set,
        met=met,
        met_by_steady_trains=by_steady,
        least_warning_s=needed_s,
        approach_m={
            side.upper(): _approach_m(replace(own, min_warning_s=needed_s))
            for side, own in site.worked.items()
        },
        shortfalls=shortfalls,
    )


def _equipment(site: Site) -> Iterator[str]:
    times = site.barrier
    settings = {
        "barrier-delay": ("barrier.delay_s", times.delay_s),
        "barrier-fall": ("barrier.fall_s", times.fall_s),
        "barrier-closing": ("barrier.delay_s + fall_s", times.down_s),
    }
    for limit in limits_of(site):
        if limit.measure in settings:
            key, time_s = settings[limit.measure]
            if not limit.allows(time_s, TIMING_S / 2):
                yield f"{key} is {time_s:g} s, and must be {limit.bounds} ({limit.citation})"
        elif limit.measure == "lamps-until-up" and not times.lamps_until_up:
            yield f"barrier.lamps_until_up must be true ({limit.citation})"


def _advice(site: Site, needed_s: float) -> str:
    if (site.policy == "guarded" or site.signals) and site.min_warning_s < needed_s:
        return "; raise min_warning_s"
    return "; raise warning_s" * (site.policy == "fixed-time" and site.warning_s < needed_s)


def _approach_m(side: Site) -> int:
    """For a train at line speed. The paper's controller calls at the inner head, not the outer.

    A protecting signal holds a train until it will get its warning, whatever the approach.
    """
    if side.policy == "guarded":
        return shortest_guarded_m(side)
    needed_m = ceil(shortest_approach_m(side) + side.head_spacing_m)
    return min(needed_m, ceil(side.approach_m)) if side.signal_m else needed_m

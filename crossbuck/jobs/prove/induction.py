"""Settles each claim of one specification, by k-induction."""

from collections.abc import Collection
from pathlib import Path

from crossbuck.devices.design import Design
from crossbuck.jobs.prove.model import RUNNING, build_model, holds, uncovered
from crossbuck.jobs.prove.results import Cover, Status, Verdict
from crossbuck.jobs.prove.solver import Witness, from_anywhere, from_reset, hunt
from hdl.formal import Specification

# Before a distant cover. What a monitor remembers of the last cycles is then what happened.
RUN_IN_CYCLES = 3


def settle(design: Design, kind: type[Specification], part: str) -> list[Verdict]:
    spec = kind(design.make, part)
    model = build_model(spec)
    claims = [holds(name) for name in spec.claims]

    failed = from_reset(model, claims, cycles=spec.induction_cycles)
    proved, unproved = _induct(model, spec, [claim for claim in claims if claim not in failed])
    failed |= from_reset(model, unproved, cycles=spec.bound_cycles)
    open_claims = [claim for claim in unproved if claim not in failed]
    failed |= hunt(model, open_claims, cycles=spec.search_cycles, given=RUNNING)
    covers = _covers(model, spec, proved)

    verdicts = []
    for name, claim in spec.claims.items():
        status: Status
        if witness := failed.get(holds(name)):
            status, depth = "failed", witness.cycle
        elif witness := unproved.get(holds(name)):
            status, depth = "bounded", spec.bound_cycles
        else:
            status, depth = "proved", spec.induction_cycles
        verdicts.append(
            Verdict(
                name=name,
                status=status,
                statement=claim.statement,
                specification=kind.__name__,
                depth=depth,
                waves=witness.waves if witness else None,
                cover=covers.get(name),
            )
        )
    return verdicts


def _induct(
    model: Path, spec: Specification, claims: list[str]
) -> tuple[list[str], dict[str, Witness]]:
    """The largest set of `claims` that is inductive by itself, and why each other one is not in it.

    A claim that drops out may have held others up, so the rest are tried again without it.
    """
    hard = {holds(name) for name, claim in spec.claims.items() if claim.hard}
    dropped: dict[str, Witness] = {}
    while True:
        questions = [[c for c in claims if c not in hard], *([c] for c in claims if c in hard)]
        for asked in questions:
            if broken := from_anywhere(model, asked, after=spec.induction_cycles, given=claims):
                break
        else:
            return claims, dropped
        dropped |= broken
        claims = [claim for claim in claims if claim not in broken]


def _covers(model: Path, spec: Specification, proved: Collection[str]) -> dict[str, Cover]:
    properties = {name: claim for name, claim in spec.claims.items() if claim.covers}
    near = [uncovered(name) for name, claim in properties.items() if not claim.distant]
    distant = [uncovered(name) for name, claim in properties.items() if claim.distant]
    run_in = max(RUN_IN_CYCLES, spec.induction_cycles)
    found = from_reset(model, near, cycles=spec.search_cycles)
    found |= from_anywhere(model, distant, after=run_in, given=proved)

    covers = {}
    for name, claim in properties.items():
        witness = found.get(uncovered(name))
        covers[name] = Cover(
            reached=witness is not None,
            start="invariants" if claim.distant else "reset",
            waves=witness.waves if witness else None,
        )
    return covers

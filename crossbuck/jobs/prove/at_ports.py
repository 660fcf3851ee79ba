"""Settles the properties that can be stated at the ports of a user's logic."""

from collections import defaultdict
from pathlib import Path

from crossbuck.base.parallel import spread
from crossbuck.devices.design import Design
from crossbuck.fpga.foreign import as_rtlil, require_one_clock
from crossbuck.jobs.prove.model import as_source, holds, uncovered
from crossbuck.jobs.prove.reachability import ask, to_gates
from crossbuck.jobs.prove.results import Cover, Status, Verdict, weakest
from hdl.properties.ports import Ports

_STATUS: dict[str, Status] = {"never": "proved", "not yet": "bounded", "can be": "failed"}


def settle_at_ports(design: Design, jobs: int | None, *, cover_waves: bool) -> list[Verdict]:
    assert design.foreign is not None
    require_one_clock(design.foreign, "a proof")
    parts = [(design, part) for part in Ports.parts(design.specimen)]
    asked = [each for found in spread(_model, parts, doing="Reading", jobs=jobs) for each in found]
    calls = [(*each, cover_waves) for each in asked]
    by_name = defaultdict(list)
    for verdict in spread(_settle, calls, doing="Proving", jobs=jobs):
        by_name[verdict.name].append(verdict)
    return list(map(weakest, by_name.values()))


def _model(design: Design, part: str) -> list[tuple[Path, str, str, float]]:
    """Each property, as its model, its name, its statement and the cycle after which it is over."""
    assert design.foreign is not None
    spec = Ports(design.make, part)
    model = to_gates(as_rtlil(design.foreign) + as_source(spec, spec.outputs), design.foreign)
    properties = {name: claim for name, claim in spec.claims.items() if claim.covers}
    return [(model, name, claim.statement, spec.over_after) for name, claim in properties.items()]


def _settle(
    model: Path, name: str, statement: str, over_after: float, cover_waves: bool
) -> Verdict:
    answer = ask(model, holds(name), waves=True, over_after=over_after)
    cover = ask(model, uncovered(name), waves=cover_waves)
    # A search that ended before the property had any work to do has shown nothing.
    in_time = answer.low != "not yet" or cover.cycles <= answer.cycles
    return Verdict(
        name=name,
        status=_STATUS[answer.low],
        statement=statement,
        specification=Ports.__name__,
        depth=answer.cycles,
        waves=answer.waves,
        cover=Cover(
            reached=cover.low == "can be" and in_time,
            start="reset",
            waves=cover.waves,
            impossible=cover.low == "never",
        ),
    )

"""Settles the properties that can be stated at the ports of a user's logic."""

from pathlib import Path

from crossbuck.base.errors import InputError
from crossbuck.base.parallel import spread
from crossbuck.devices.design import Design
from crossbuck.fpga.foreign import as_rtlil, require_one_clock
from crossbuck.jobs.prove.model import as_source, holds, uncovered
from crossbuck.jobs.prove.reachability import Answer, ask, to_gates
from crossbuck.jobs.prove.results import Cover, Status, Verdict
from hdl.properties.ports import Ports

_STATUS: dict[str, Status] = {"never": "proved", "not yet": "bounded", "can be": "failed"}


def settle_at_ports(design: Design, jobs: int | None, *, cover_waves: bool) -> list[Verdict]:
    foreign = design.foreign
    assert foreign is not None
    require_one_clock(foreign, "a proof")
    spec = Ports(design.make, "")
    claims = {name: claim for name, claim in spec.claims.items() if claim.covers}
    model = to_gates(as_rtlil(foreign) + as_source(spec), foreign)
    if not claims:
        raise InputError(f"{foreign.name}: no property can be stated at these ports")
    calls = [(model, holds(name), True) for name in claims]
    calls += [(model, uncovered(name), cover_waves) for name in claims]
    answers = list(spread(_ask, calls, doing="Proving", jobs=jobs))
    return [
        Verdict(
            name=name,
            status=_STATUS[answer.low],
            statement=claim.statement,
            specification=Ports.__name__,
            depth=answer.cycles,
            waves=answer.waves,
            cover=Cover(
                reached=cover.low == "can be",
                start="reset",
                waves=cover.waves,
                impossible=cover.low == "never",
            ),
        )
        for (name, claim), answer, cover in zip(
            claims.items(), answers, answers[len(claims) :], strict=False
        )
    ]


def _ask(model: Path, output: str, waves: bool) -> Answer:
    return ask(model, output, waves=waves)

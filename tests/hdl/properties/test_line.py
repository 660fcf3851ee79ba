"""Block signalling's properties are proved, and notice a design that breaks them."""

import pytest

import crossbuck
from crossbuck.devices.design import Design
from crossbuck.jobs.prove.induction import settle
from hdl.line.automatic import AutomaticCore
from hdl.line.direction import DirectionLock
from hdl.line.instruments import InstrumentsCore
from hdl.properties.catalogue import specifications
from hdl.properties.line import Instruments, Signalling, SingleLine
from tests.planting import edit

CAB = Design.of(AutomaticCore, blocks_m=(800, 600), speeds="cab", restricted=True)
DOUBLE = Design.of(AutomaticCore, blocks_m=(800,))
SINGLE = Design.of(AutomaticCore, blocks_m=(800,), single=True)
TOKEN = Design.of(InstrumentsCore, token=True)

# Property: the design, its specification and part, and an edit of one component's method.
BROKEN = {
    "no-proceed-into-an-occupied-block": (
        DOUBLE, Signalling, "a", AutomaticCore._signal, " & clear[n]", ""
    ),
    "never-both-directions": (
        SINGLE, SingleLine, "1", DirectionLock.elaborate, "Mux(self.request[0], 0b01, 0b10)",
        "self.request",
    ),
    "never-two-tokens-out": (
        TOKEN, Instruments, "", InstrumentsCore.elaborate, "(self.granted == 0) & ", ""
    ),
}  # fmt: skip


@pytest.mark.parametrize(
    ("design", "specification", "part", "properties"),
    [(CAB, Signalling, "a", 7), (SINGLE, SingleLine, "1", 2), (TOKEN, Instruments, "", 4)],
    ids=["cab", "single", "token"],
)
def test_a_small_design_is_proved(design, specification, part, properties):
    core = design.make()
    core.discard()
    assert specification in specifications(core)
    verdicts = settle(design, specification, part)
    assert [verdict.name for verdict in verdicts if not verdict.ok] == []
    assert sum(verdict.cover is not None for verdict in verdicts) == properties


@pytest.mark.campaign
@pytest.mark.parametrize(
    ("line", "properties"),
    [
        ({"system": "automatic", "blocks": 4, "aspects": 2}, 6),
        ({"system": "automatic", "blocks": 3, "working": "single"}, 8),
        ({"system": "cab", "blocks": 4, "aspects": 5}, 7),
        ({"system": "cab", "blocks": 3, "tracks": 2, "line_speed_kmh": 300}, 7),
        (
            {
                "blocks": 4,
                "working": "single",
                "station": [{"name": "S", "block": 2, "platforms": 2}],
            },
            8,
        ),
        ({"system": "interlocked", "blocks": 1, "working": "double"}, 5),
        ({"system": "token", "blocks": 1, "working": "single"}, 6),
    ],
    ids=str,
)
def test_a_line_is_proved(line, properties):
    result = crossbuck.prove({"line": line, "service": [{"name": "a"}]}, jobs=1)
    assert [v.name for v in (*result.properties, *result.invariants) if not v.ok] == []
    assert len(result.properties) == properties


@pytest.mark.parametrize("name", BROKEN)
@pytest.mark.usefixtures("no_covers")
def test_a_broken_design_fails(name, monkeypatch):
    design, specification, part, method, old, new = BROKEN[name]
    edit(monkeypatch, method, old, new)
    statuses = {verdict.name: verdict.status for verdict in settle(design, specification, part)}
    assert statuses[name] == "failed"

"""The lineside equipment's properties are proved, and notice a design that breaks them."""

import pytest

import crossbuck
from crossbuck.devices.design import Design
from crossbuck.jobs.prove.induction import settle
from hdl.lineside.approach_warning import ApproachWarningCore
from hdl.lineside.combiner import CombinerCore
from hdl.lineside.gauge import GaugeCore
from hdl.lineside.heating import HeatingCore
from hdl.lineside.parts import Trip
from hdl.lineside.switches import IntrusionCore
from hdl.properties.catalogue import specifications
from tests.planting import edit

COMBINER = Design.of(CombinerCore, zones=(("one", "two"), ("two",), ()))
INTRUSION = Design.of(IntrusionCore, name="fence", wires=2, slow_code=7)
GAUGE = Design.of(
    GaugeCore,
    name="rail",
    thresholds=(("one", (50, 60)), ("two", (50, 60))),
    codes=(15, 7, 0),
    hysteresis=2,
    agree_within=5,
    latching=True,
)
WARNING = Design.of(ApproachWarningCore, name="staff")
HEATING = Design.of(HeatingCore, name="points", circuits=2, on_s=2, off_s=1)

EVERY_KIND = {
    "hot_box": [{"at_m": 300, "warm_c": 50, "hot_c": 80, "slow_kmh": 90}],
    "intrusion": [{"wires": 2}, {"wires": 1}],
    "dragging": [{"acknowledge_s": 5}],
    "earthquake": [{"slow_gal": 40, "stop_gal": 65, "slow_kmh": 90}],
    "wind": [{}],
    "rain": [{}],
    "snow": [{}],
    "rail_temperature": [{}],
    "point_heating": [{"on_s": 20, "off_s": 10}],
    "staff_crossing": [{"at_m": 2000}],
    "tunnel_alarm": [{"at_m": 3000, "length_m": 500, "approach_m": 2000}],
    "protection_switch": [{}],
    "all_signals_stop": [{}],
}

# Property: the design, and an edit of one component's method.
BROKEN = {
    "staff-a-reset-needs-a-sweep": (
        WARNING, ApproachWarningCore.behave, "warning = unswept |", "warning = fault |"
    ),
    "the-most-restrictive-source-wins": (
        COMBINER, CombinerCore.elaborate, "source < lowest", "source != FREE"
    ),
    "fence-trip-holds-until-released": (
        INTRUSION, Trip.elaborate, " | self.tripped & ~self.release", ""
    ),
}  # fmt: skip


def own_verdicts(design):
    core = design.make()
    core.discard()
    _contract, specification = specifications(core)
    return settle(design, specification, "")


@pytest.mark.parametrize(
    ("design", "properties"),
    [(COMBINER, 1), (INTRUSION, 2), (GAUGE, 3), (WARNING, 3), (HEATING, 1)],
    ids=["combiner", "intrusion", "gauge", "warning", "heating"],
)
def test_a_small_design_is_proved(design, properties):
    verdicts = own_verdicts(design)
    assert [verdict.name for verdict in verdicts if not verdict.ok] == []
    assert sum(verdict.cover is not None for verdict in verdicts) == properties


@pytest.mark.campaign
def test_every_kind_of_equipment_is_proved_under_its_own_name():
    line = {"system": "cab", "blocks": 4, "block_m": 1500, "aspects": 4}
    scenario = {"line": line, "service": [{"name": "a"}], "lineside": EVERY_KIND}
    result = crossbuck.prove(scenario, jobs=1)
    assert [v.name for v in (*result.properties, *result.invariants) if not v.ok] == []
    names = [verdict.name for verdict in result.properties]
    assert len(set(names)) == len(names)
    assert sum(name.endswith("-a-cut-wire-slows") for name in names) == 2


@pytest.mark.parametrize("name", BROKEN)
@pytest.mark.usefixtures("no_covers")
def test_a_broken_design_fails(name, monkeypatch):
    design, method, old, new = BROKEN[name]
    edit(monkeypatch, method, old, new)
    assert {verdict.name: verdict.status for verdict in own_verdicts(design)}[name] == "failed"

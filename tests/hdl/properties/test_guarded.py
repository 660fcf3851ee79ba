"""The guarded and duplex cores' properties are proved, and notice a design that breaks them."""

import pytest

import crossbuck
from crossbuck.devices.design import Design
from crossbuck.jobs.prove.induction import settle
from hdl.crossing.core import CrossingCore
from hdl.crossing.duplex import DuplexCore
from hdl.crossing.guarded.core import GuardedCore
from hdl.crossing.guarded.display import HonestDisplay
from hdl.crossing.guarded.supervisor import Supervisor
from hdl.crossing.guarded.tracker import Tracker
from hdl.properties.duplex import Independence
from hdl.properties.guarded import Deadline, Honesty, Protection
from tests.planting import edit

GUARDED = Design.of(GuardedCore)
DUPLEX = Design.of(DuplexCore, channel=CrossingCore)
FOUR_TRAPS = {"policy": "guarded", "extra_traps_m": [750, 550, 370]}

# Property: the design, its specification and part, and an edit of one component's method.
BROKEN = {
    "no-reset-opens-the-road": (
        GUARDED, Protection, "t1", Supervisor.elaborate, "Fault.AWAITING_SWEEP", "Fault.NONE"
    ),
    "the-deadline-runs-down": (
        GUARDED, Deadline, "t1", Tracker._count_down, "left.eq(left - 1)", "left.eq(left)"
    ),
    "the-display-never-overstates": (
        GUARDED, Honesty, "", HonestDisplay.elaborate, "self.leds & kept", "self.leds"
    ),
    "one-channel-cannot-affect-the-other": (
        DUPLEX, Independence, "ch2", DuplexCore.elaborate, 'f"{name}_off"', '"ch1_off"'
    ),
}  # fmt: skip


@pytest.mark.parametrize(
    ("site", "properties"),
    [
        ({"policy": "guarded"}, 15),
        ({"channels": 2}, 8),
        pytest.param({**FOUR_TRAPS, "tracks": 2}, 15, marks=pytest.mark.campaign),
        pytest.param({**FOUR_TRAPS, "setting_back": False}, 15, marks=pytest.mark.campaign),
        pytest.param({"policy": "guarded", "channels": 2}, 8, marks=pytest.mark.campaign),
    ],
    ids=str,
)
def test_a_site_is_proved(site, properties):
    result = crossbuck.prove({"site": site}, jobs=1)
    assert {verdict.status for verdict in (*result.properties, *result.invariants)} == {"proved"}
    assert [verdict.cover.reached for verdict in result.properties] == [True] * properties


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=[pytest.mark.campaign] * (BROKEN[n][0] is DUPLEX)) for n in BROKEN],
)
def test_a_broken_design_is_not_proved(name, monkeypatch):
    design, specification, part, *change = BROKEN[name]
    edit(monkeypatch, *change)
    statuses = {verdict.name: verdict.status for verdict in settle(design, specification, part)}
    # A duplex pin first moves one beat after reset, which is deeper than the search goes.
    assert statuses[name] == ("bounded" if design is DUPLEX else "failed")

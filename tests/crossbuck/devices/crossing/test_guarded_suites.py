from pathlib import Path

import pytest

import crossbuck
from crossbuck.devices.scenario import load_suite

pytestmark = pytest.mark.usefixtures("sound_hdl")

ALARMS = {
    "guarded": {
        "overspeed": ["overspeed"],
        "acceleration": ["acceleration"],
        "stuck-head": ["stuck-head"],
        "silent-head": ["silent-head"],
        "missing-pulse": ["miscount"],
        "spurious-pulse": ["miscount"],
        "restart": ["restart"],
        "reset-train-inside": ["awaiting-sweep", "silent-head"],
        "reset-and-sweep": ["restart", "awaiting-sweep"],
    },
    "incidents": {
        "restart-guarded": ["restart"],
        "stuck-output-guarded": ["read-back"],
        "supply-loss-guarded": ["restart"],
        "standing-machine-guarded": ["miscount"],
        "gates-stay-up-guarded": ["read-back"],
        "gate-stays-down-guarded": ["read-back"],
    },
}
RECOVER = {"overspeed", "acceleration", "stuck-head", "reset-and-sweep"}
# The machine goes on in the end, and a stuck output holds the road open whatever is shown.
RECOVER |= {"standing-machine-guarded", "stuck-output-guarded"}
# No logic can prevent these. Each breaks a rule under both policies.
BEAT_GUARDED = {
    "jumper", "stuck-output", "supply-loss", "standing-machine", "gates-stay-up", "gate-stays-down",
}  # fmt: skip


@pytest.mark.parametrize("suite", ALARMS)
def test_the_suite_agrees_and_raises_exactly_its_alarms(suite):
    results = crossbuck.verify(suite=suite, engine="native", jobs=1).scenarios
    assert {each.name: each.problems for each in results if not (each.ok and each.agrees)} == {}
    raised = {each.name: [alarm.cause for alarm in each.alarms] for each in results if each.alarms}
    assert raised == ALARMS[suite]
    closed = {each.name for each in results if each.gateware["warning"].final}
    assert closed == raised.keys() - RECOVER


def test_incidents_come_in_pairs_and_guarded_is_beaten_only_past_its_outputs():
    found = {each.name: each for each in load_suite("incidents")}
    mechanisms = [name.removesuffix("-guarded") for name in found if name.endswith("-guarded")]
    assert len(found) == 2 * len(mechanisms) == 22
    manual = (Path(__file__).parents[4] / "docs" / "incidents.md").read_text()
    for name in mechanisms:
        paper, guarded = found[f"{name}-fixed-time"], found[f"{name}-guarded"]
        assert (paper.device.site.policy, guarded.device.site.policy) == ("fixed-time", "guarded")
        for table in "train", "fault":  # Only the output's name differs.
            assert str(paper.tables.get(table)).replace("axc", "xc") == str(
                guarded.tables.get(table)
            )
        assert paper.expect
        assert guarded.expect == (paper.expect if name in BEAT_GUARDED else set())
        assert f"| `{name}` |" in manual

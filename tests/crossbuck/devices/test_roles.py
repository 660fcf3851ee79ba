"""A device that is only simulated needs none of the other roles."""

import pytest

import crossbuck
from crossbuck.devices.device import Device, Findings, Tolerance
from crossbuck.devices.roles import failable, randomised
from crossbuck.devices.together import Together


class Lamp(Device):
    rules = ()
    design = None
    tolerances = {"lamp": Tolerance(0)}  # noqa: RUF012

    def build_world(self, sim):
        sim.wire("switch")
        sim.at(1, lambda: sim.set("switch", 1))

    def build_logic(self, sim):
        sim.wire("lamp")
        sim.watch(["switch"], lambda: sim.set("lamp", sim["switch"]))

    def judge(self, trace):
        return Findings([], [], notes=[f"lit at {trace['lamp'].times_s[0]} s"])


@pytest.mark.parametrize("device", [Lamp(), Together([Lamp()], [0])], ids=["alone", "joined"])
def test_it_is_simulated_and_reported(device, tmp_path):
    result = crossbuck.simulate(crossbuck.Scenario("lamp", frozenset(), device))
    assert result.scenarios[0].notes == ["lit at 1 s"]
    crossbuck.write_report(result, tmp_path / "lamp.html")
    assert "This device has no picture" in (tmp_path / "lamp.html").read_text()


@pytest.mark.parametrize("role", [failable, randomised])
def test_a_campaign_on_it_is_refused(role):
    with pytest.raises(crossbuck.InputError, match="Lamp"):
        role(Lamp())

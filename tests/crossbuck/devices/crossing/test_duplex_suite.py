import pytest

import crossbuck
from crossbuck.devices.scenario import SUITES, load_scenario
from crossbuck.simulation.engines.native import NativeModel
from crossbuck.simulation.engines.setup import Setup
from hdl.timebase import TICK_HZ
from twin.crossing.pump import HOLD_S
from twin.relay_diagram import ORDINARY

pytestmark = pytest.mark.usefixtures("sound_hdl")

FIXED_TIME = load_scenario(SUITES / "duplex" / "normal-fixed-time.toml").tables["site"]
FLAGGED = {"dead-channel", "both-dead", "comes-back", "acknowledge"}


@pytest.fixture(scope="module")
def results():
    found = crossbuck.verify(suite="duplex", engine="native", jobs=1).scenarios
    return {each.name: each for each in found}


def closed(result):
    return list(result.gateware["warning"].spans())


def test_the_suite_agrees_and_breaks_no_rule(results):
    assert {n: each.problems for n, each in results.items() if not (each.ok and each.agrees)} == {}
    assert not any(each.violations for each in results.values())


def test_exactly_the_faults_inside_the_logic_are_flagged(results):
    flags = {n: [a for a in each.alarms if a.cause == "channel"] for n, each in results.items()}
    assert {name for name, alarms in flags.items() if alarms} == FLAGGED
    cleared = {name: alarm.cleared_s for name, alarms in flags.items() for alarm in alarms}
    assert cleared == dict.fromkeys(FLAGGED) | {"acknowledge": pytest.approx(25, abs=0.01)}


def test_one_channel_gives_the_warning_that_two_do(results):
    assert closed(results["dead-channel"]) == closed(results["normal-guarded"])
    assert closed(results["stuck-alive-pin"]) == closed(results["normal-fixed-time"])


def test_the_road_stays_closed_with_no_channel_or_with_one_against(results):
    final = {name for name, each in results.items() if each.gateware["warning"].final}
    assert final == {"both-dead", "comes-back"}


@pytest.mark.parametrize(("name", "freed_s"), [("stuck-pin-high", 3), ("stuck-pin-low", 21)])
def test_a_stuck_pin_closes_the_road_while_it_sticks(results, name, freed_s):
    [(start_s, end_s)] = closed(results[name])
    assert 1 < start_s < 1.2
    assert freed_s < end_s < freed_s + 0.6


def test_a_fixed_time_channel_rejoins_without_closing_the_road():
    fault = {"kind": "dead-channel", "channel": 1, "at_s": 0.5, "for_s": 1.5}
    result = crossbuck.verify({"site": FIXED_TIME, "fault": [fault]}, engine="native", jobs=1)
    assert result.ok, result.scenarios[0].problems


class StoppedClock:
    """Gives the core so many ticks, and then leaves its outputs as they are."""

    def __init__(self, engine, ticks):
        self._engine, self._left = engine, ticks

    async def run(self, inputs, ticks):
        if self._left:
            ticks, self._outputs = await self._engine.run(inputs, min(ticks, self._left))
            self._left -= ticks
        return ticks, self._outputs


@pytest.mark.parametrize("ticks", [TICK_HZ, TICK_HZ + 400], ids=["on one beat", "on the next"])
def test_a_stopped_clock_drops_the_relay(ticks):
    device = load_scenario({"site": FIXED_TIME}).device
    sources = Setup("native").sources(device.design)
    model = NativeModel.compile(sources, device.design.pins, skip_idle=True)
    assert not list(model.run(device, 2 * TICK_HZ).trace["warning"].spans())
    trace = model.run(device, 2 * TICK_HZ, through=lambda engine: StoppedClock(engine, ticks)).trace
    last_edge_s = trace["ch1_alive"].times_s[-1]
    [dropped_s] = trace["t1_AXC"].times_s
    assert dropped_s == pytest.approx(last_edge_s + HOLD_S + 2 * ORDINARY.drop.usual_s, abs=0.001)
    assert trace["warning"].final

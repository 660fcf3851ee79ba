from copy import deepcopy

import pytest

import crossbuck
from crossbuck.devices.reference import Run, run_twin
from crossbuck.simulation.compare import compare
from crossbuck.simulation.results import assess

TICK_S = 1e-4


@pytest.fixture
def tie(short):
    """At the very speed under which a train cannot be timed."""
    short.write_text(short.read_text().replace("speed_kmh = 90", "speed_kmh = 4.95"))
    return short


def verified(path):
    return crossbuck.verify(path, engine="native").scenarios[0]


def with_the_call_moved(result, to_s):
    trace = deepcopy(result.gateware)
    trace["t1_axc"].times_s[0] = to_s
    return assess(result.scenario, run_twin(result.scenario.device), Run(trace, result.ticks, 0))


def test_a_tie_passes_with_a_note(tie):
    result = verified(tie)
    device = result.scenario.device
    assert compare(run_twin(device).trace, result.gateware, device.tolerances)
    assert result.ok
    assert any("sampling tips a close decision" in note for note in result.notes)


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_call_one_tick_beyond_the_tolerance_still_fails(sign, short):
    result = verified(short)
    due_s = result.twin["t1_axc"].times_s[0]
    allowed_s = result.scenario.device.tolerances["t1_axc"].time_s
    within = with_the_call_moved(result, due_s + sign * (allowed_s - TICK_S))
    assert (within.agrees, within.sampled) == (True, False)
    beyond = with_the_call_moved(result, due_s + sign * (allowed_s + TICK_S))
    assert (beyond.disagreement.signal, beyond.notes) == ("t1_axc", [])


def test_the_second_opinion_allows_nothing_for_sampling(tie):
    result = verified(tie)
    due_s = result.twin["t1_axc"].times_s[0]
    tolerance = result.scenario.device.tolerances["t1_axc"]
    allowed_s = tolerance.time_s - tolerance.sampling_s
    assert with_the_call_moved(result, due_s + allowed_s - TICK_S).agrees
    assert not with_the_call_moved(result, due_s + allowed_s + TICK_S).agrees

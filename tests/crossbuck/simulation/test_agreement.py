from copy import deepcopy

import pytest

import crossbuck
from crossbuck.devices.reference import Run, run_twin
from crossbuck.simulation.compare import compare
from crossbuck.simulation.results import assess

pytestmark = pytest.mark.usefixtures("sound_hdl")

TICK_S = 1e-4


@pytest.fixture
def tie(short):
    """At the very speed under which a train cannot be timed."""
    short.write_text(short.read_text().replace("speed_kmh = 90", "speed_kmh = 4.95"))
    return short


def verified(path):
    return crossbuck.verify(path, engine="native").scenarios[0]


def with_the_call_moved(result, to_s, strict=False):
    trace = deepcopy(result.gateware)
    trace["t1_axc"].times_s[0] = to_s
    twin = run_twin(result.scenario.device)
    return assess(result.scenario, twin, Run(trace, result.ticks, 0), strict=strict)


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
    allowed_s = tolerance.time_s - tolerance.sampling_s - 2 * TICK_S  # the filter is in `twin`
    assert with_the_call_moved(result, due_s + allowed_s - TICK_S).agrees
    assert not with_the_call_moved(result, due_s + allowed_s + TICK_S).agrees


def test_strictly_a_call_within_the_wide_tolerance_fails(short):
    result = verified(short)
    late_s = result.gateware["t1_axc"].times_s[0] + 15 * TICK_S
    assert with_the_call_moved(result, late_s).agrees
    strictly = with_the_call_moved(result, late_s, strict=True)
    assert strictly.disagreement.signal == "t1_axc"
    assert strictly.margins["t1_axc"].margin_s < 0 < result.margins["t1_axc"].margin_s


def test_each_signal_has_its_worst_margin(short):
    margins = crossbuck.verify(short, short, engine="native", jobs=1).margins
    assert (margins["t1_axc"].edges, margins["t1_bxc"].edges) == (4, 0)
    assert 0 < margins["t1_axc"].worst_s < margins["t1_axc"].tolerance_s == pytest.approx(0.0012)


@pytest.mark.parametrize("for_s", [0.9999, 1.0, 1.0001])
@pytest.mark.parametrize("at_s", [1, 1.1, 1.00005])
def test_an_exact_tie_may_go_either_way(for_s, at_s, short):
    fault = f'[[fault]]\nkind = "stuck"\nhead = "b1_outer"\nat_s = {at_s}\nfor_s = {for_s}\n'
    short.write_text(short.read_text() + fault)
    assert verified(short).agrees


@pytest.mark.parametrize(("for_s", "seen"), [(0.0001, False), (0.0002, False), (0.0003, True)])
def test_a_dropout_counts_only_if_it_is_longer_than_the_filter(for_s, seen, short):
    keys = 'kind = "stuck"\nhead = "a1_outer"\nelement = "near"\nstate = "free"\nat_s = 0.50105'
    short.write_text(f"{short.read_text()}[[fault]]\n{keys}\nfor_s = {for_s}\n")
    result = verified(short)
    assert result.agrees
    assert len(result.gateware["t1_a1_outer_near"].changes()) == 10
    assert (result.trains[0].measured_kmh is None) == seen

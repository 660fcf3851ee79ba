from math import inf

import pytest

import crossbuck
from tests.twin.bench import broken, scenario, train


def run(*faults, trains=None, **site):
    tables = scenario(*([train(90)] if trains is None else trains), **site)
    return crossbuck.simulate(tables | {"fault": list(faults)}).scenarios[0]


def spans(result, wire):
    return list(result.twin[wire].spans())


def fault(kind, **keys):
    return {"kind": kind, **keys}


@pytest.mark.parametrize("element", ["far", "near", "both"])
def test_a_stuck_head_covers_the_elements_named_and_counts_no_axle(element):
    result = run(fault("stuck", head="a1_outer", element=element, at_s=2, for_s=3), trains=[])
    for each in "far", "near":
        assert spans(result, f"t1_a1_outer_{each}") == (
            [(2, 5)] if element in (each, "both") else []
        )
    assert not result.twin["t1_a_axles"].changes()


def test_a_dead_head_sees_nothing():
    assert not spans(run(fault("stuck", head="a1_outer", state="free")), "t1_a1_outer_near")


def test_missing_pulses_are_the_next_whole_wheels():
    sound, faulty = run(), run(fault("missing", head="a1_inner", at_s=5.17, count=2))
    for wire in "t1_a1_inner_far", "t1_a1_inner_near":
        assert spans(faulty, wire) == spans(sound, wire)[::3]


def test_spurious_pulses_count_in_their_direction():
    result = run(
        fault("spurious", head="b1_outer", at_s=1, count=3),
        fault("spurious", head="b1_outer", at_s=2, direction="outward"),
        trains=[],
    )
    assert [count for _, count in result.twin["t1_b_axles"].changes()] == [1, 2, 3, 2]


def test_a_shunt_is_lost_on_the_side_named():
    result = run(fault("loss-of-shunt", side="A", at_s=10, for_s=2))
    (_, lost_s), (back_s, _) = spans(result, "t1_a_shunt")
    assert (lost_s, back_s) == (10, 12)
    assert spans(result, "t1_b_shunt") == spans(run(), "t1_b_shunt")


@pytest.mark.parametrize("kind", ["welded", "jumper"])
def test_a_relay_held_up_past_the_output_defeats_guarded_until_it_lets_go(kind):
    result = run(fault(kind, relay="XC", for_s=40), policy="guarded")
    assert spans(result, "warning")[0][0] == pytest.approx(40, abs=0.1)
    assert "min-warning" in broken(result)
    assert not result.alarms


def test_an_open_coil_warns():
    result = run(fault("open-coil", relay="R1", at_s=2, for_s=3), trains=[])
    assert spans(result, "warning") == [pytest.approx((2, 5), abs=0.1)]


@pytest.mark.parametrize(("kind", "until_s"), [("power-loss", inf), ("restart", 2.2)])
def test_logic_out_of_action_warns(kind, until_s):
    result = run(fault(kind, at_s=2), trains=[])
    assert spans(result, "rst") == [(2, until_s)]
    assert result.twin["warning"].at(2.15)


def test_a_short_fault_does_not_end_a_longer_one():
    result = run(fault("power-loss", at_s=1, for_s=9), fault("restart", at_s=2), trains=[])
    assert spans(result, "rst") == [(1, 10)]
    for kind in "jumper", "welded":
        both = fault(kind, relay="XC"), fault(kind, relay="XC", at_s=1, for_s=1)
        assert not spans(run(*both, policy="guarded"), "warning")

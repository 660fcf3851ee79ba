from functools import partial
from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.twin.bench import SCHEMES, broken, change, device, run, train
from twin.simulation import Simulation

SITES = st.fixed_dictionaries(
    {
        "approach_m": st.integers(100, 3000),
        "head_spacing_m": st.sampled_from([1.5, 2.1, 2.75, 3]),
        "warning_s": st.integers(20, 60),
        "policy": st.sampled_from(["fixed-time", "fixed-distance"]),
    }
)


def calls(result, side="a"):
    return result.twin[f"t1_{side}xc"].times_s


def disturbed(moves, *trains):
    """Run the paper's site with wires forced as each (time, wire, value) says."""
    crossing, sim = device(*trains), Simulation()
    crossing.build_world(sim)
    crossing.build_logic(sim)
    for time_s, wire, value in moves:
        sim.at(time_s, partial(sim.set, wire, value))
    sim.run_until(150)
    return sim.trace


@given(
    SITES,
    st.integers(5, 350),
    st.sampled_from(["ktx", "emu", "loco-coaches", "railcar"]),
    st.sampled_from(["ab", "ba"]),
    st.sampled_from([0, 5, 4000.1]),
)
def test_a_steady_train_is_called_once_and_starts_nothing_as_it_leaves(
    site, kmh, stock, sides, at_s
):
    result = run(train(kmh, stock=stock, side=sides[0], at_s=at_s), **site)
    measured_s = at_s + site["head_spacing_m"] / (kmh / 3.6)
    wait_s = max(0, site["approach_m"] / (kmh / 3.6) - site["warning_s"])
    call_s = measured_s + wait_s * (site["policy"] == "fixed-time")
    assert calls(result, sides[0]) == approx([call_s, call_s + 10], abs=1e-5)
    assert calls(result, sides[1]) == []
    assert result.trains[0].measured_kmh == approx(kmh)


@given(st.sampled_from(SCHEMES), st.integers(5, 119), st.sampled_from("AB"), st.integers(1, 2))
def test_a_steady_train_within_the_sites_means_breaks_no_rule(scheme, kmh, side, track):
    result = run(train(kmh, side=side, track=track), tracks=2, **scheme)
    assert broken(result) == set()
    assert 29.5 < result.trains[0].warning_s < 30


@given(st.lists(st.tuples(st.integers(-6, 9), st.integers(0, 3)), max_size=8))
def test_no_shunting_over_the_trap_miscounts(moves):
    shuffles = [change(kmh, 0.7, after_s=after_s) for kmh, after_s in moves]
    result = run(train(7, *shuffles, change(60), stock="emu"))
    assert result.twin["t1_a_axles"].values[-2:] == [16, 0]
    assert result.trains[0].axles == 16


def test_a_thousand_axles_at_350_kmh():
    result = run(train(350, axles_m=[0.9 * n for n in range(1000)]), approach_m=3000)
    assert result.twin["t1_a_axles"].values == [*range(1, 1001), 0]
    assert calls(result)[0] == approx(5 + 3003 / (350 / 3.6) - 30)


@pytest.mark.parametrize(
    ("odd_one", "call_s"),
    [
        pytest.param(train(3), 5 + 3 / (4.95 / 3.6), id="too slow"),
        pytest.param(train(400), 5 + 3 / (400 / 3.6), id="too fast"),
        pytest.param(train(3.6, change(-3.6)), 5 + 2, id="turns back"),
        pytest.param(train(3.6, change(0, 10)), 5 - 0.075 + 1, id="stops on a head"),
    ],
)
def test_what_cannot_be_timed_warns_at_once(odd_one, call_s):
    assert calls(run(odd_one, warning_s=1))[0] == approx(call_s)


def test_a_second_train_warns_at_once_while_the_first_is_awaited():
    assert calls(run(train(30), train(30, at_s=40)))[0] == approx(40)


def test_a_train_that_stood_astride_the_trap_is_not_timed_by_two_different_axles():
    astride = train(3.6, change(0, 0.5), change(30, after_s=60))
    assert calls(run(astride))[2] == approx(5 + 2 + 60 + 2**0.5)


def test_an_axle_that_the_outer_head_missed_warns():
    moves = [(10, "t1_a1_inner_far", 1), (10.01, "t1_a1_inner_near", 1)]
    assert disturbed(moves)["t1_axc"].times_s[0] == 10.01


@pytest.mark.parametrize("element", ["outer_far", "outer_near", "inner_far", "inner_near"])
def test_an_open_input_warns_until_10_s_after_its_repair(element):
    trace = disturbed([(10, f"t1_b1_{element}", 1), (50, f"t1_b1_{element}", 0)])
    assert trace["t1_bxc"].times_s == [11, 60]
    assert trace["warning"].times_s == approx([11, 60], abs=0.5)
    assert trace["lit"].changes() == []


def test_a_trap_with_an_open_input_reports_no_speed():
    trace = disturbed([(1, "t1_a1_inner_far", 1)], train(60, axles_m=[0]))
    assert trace["t1_a_transit"].changes() == []


def test_reset_warns_and_the_track_circuit_keeps_that_up_for_a_forgotten_train():
    trace = disturbed([(10, "rst", 1), (11, "rst", 0)], train(60))
    assert trace["t1_axc"].times_s == trace["t1_bxc"].times_s == [10, 11]
    assert trace["t1_a_axles"].at(10) == trace["t1_a_transit"].at(10) == 0
    assert trace["warning"].times_s == approx([10, 5 + 1038 / (60 / 3.6)], abs=0.5)


def test_reset_goes_on_warning_while_a_head_is_covered():
    trace = disturbed([(9.9, "t1_a1_outer_far", 1), (10, "rst", 1), (11, "rst", 0)])
    assert list(trace["t1_axc"].spans()) == [(0, 10)]
    assert list(trace["t1_bxc"].spans()) == [(0, 10), (11, inf)]

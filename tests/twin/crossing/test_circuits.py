"""The relay unit against the paper's order of operation."""

from itertools import pairwise

import pytest
from pytest import approx

from tests.twin.bench import SCHEMES, broken, run, train

DIRECT, REPEATERS, POINT_DETECTOR = SCHEMES
# At 20 m/s: the nose on the road, the tail off it, and the last axle off the approach circuit.
ARRIVES_S, CLEARS_S, TRACK_CLEAR_S = (5 + metres / 20 for metres in (1003, 1033, 1038))
each_scheme = pytest.mark.parametrize("scheme", SCHEMES, ids=["direct", "repeaters", "point"])
each_side = pytest.mark.parametrize("side", "AB")


def assert_order(trace, moves):
    """`moves` reads like "SR- SLR+": SR first drops, and after that SLR first picks up."""
    times_s = []
    for move in moves.split():
        wave = trace[move[:-1] if move[:-1] in trace else f"t1_{move[:-1]}"]
        times_s.append(wave.times_s[wave.values.index(move[-1] == "+")])
    assert all(first < second for first, second in pairwise(times_s)), (moves, times_s)


@each_scheme
@each_side
def test_entry_and_release(scheme, side):
    trace = run(train(72, side=side), **scheme).twin
    assert_order(trace, f"{side}XC- {side}PR- SR- SLR+")
    assert_order(trace, "SR- R1- R3- R2- SR+ R1+ R3+ R2+")
    assert list(trace["warning"].spans()) == [tuple(trace["R1"].times_s)]
    assert 0 < trace["lamp_left"].times_s[0] - trace[f"t1_{side.lower()}xc"].times_s[0] < 0.5
    assert trace["barrier_up"].times_s[0] - trace["lamp_left"].times_s[0] >= 3
    assert all(wave.final == wave.initial for name, wave in trace.waves.items() if name.isupper())


@each_scheme
@each_side
def test_the_display_lights_once_and_never_for_the_far_side(scheme, side):
    trace = run(train(72, side=side), **scheme).twin
    assert trace["lit"].values == list(range(10, -1, -1))
    assert trace[f"arrow_{side.lower()}"].values == [1, 0]
    assert trace["arrow_b" if side == "A" else "arrow_a"].values == []


@pytest.mark.parametrize(("scheme", "feeder"), [(DIRECT, "AXC"), (REPEATERS, "APPR")])
def test_track_circuit_feeds_the_display_until_the_approach_clears(scheme, feeder):
    trace = run(train(72), **scheme).twin
    assert_order(trace, "ATR- AXC- axc+ ATR+ AXC+ APR+ SR+ SLR-")
    assert trace["feed_a"].times_s == [trace["t1_SLR"].times_s[0], trace[f"t1_{feeder}"].times_s[1]]
    assert TRACK_CLEAR_S < trace["led1"].times_s[1] < TRACK_CLEAR_S + 0.5


@each_side
def test_point_detector_repeaters_hold_the_display_until_401(side):
    trace = run(train(72, side=side), **POINT_DETECTOR).twin
    assert_order(trace, f"{side}XC- {side}XCPR+ {side}XC+ R401- CSR- {side}XCPR- R401+ CSR+ R1+")
    dropped_s, picked_up_s = trace[f"t1_{side}XC"].times_s
    assert picked_up_s - dropped_s == approx(10, abs=0.1)
    assert ARRIVES_S < trace["led1"].times_s[1] < ARRIVES_S + 0.5
    assert CLEARS_S < trace["warning"].times_s[1] < CLEARS_S + 0.5


@each_scheme
def test_the_test_switch_warns_and_leaves_the_display_dark(scheme):
    presses = [{"kind": "test-switch", "at_s": at_s, "for_s": 10} for at_s in (0, 5)]
    trace = run(actions=presses, **scheme).twin
    assert trace["bell"].times_s == approx([0, 15], abs=0.1)
    assert trace["lit"].changes() == []


@each_scheme
def test_one_trains_exit_does_not_end_the_warning_for_the_other_track(scheme):
    result = run(train(72), train(72, side="B", track=2, at_s=20), tracks=2, **scheme)
    assert result.twin["warning"].values == [1, 0]
    assert not broken(result) & {"min-warning", "warning-held", "barrier-down"}


@each_scheme
def test_only_the_point_detector_forgets_a_following_train(scheme):
    result = run(train(110), train(120, at_s=26), **scheme)
    assert ("warning-held" in broken(result)) == (scheme is POINT_DETECTOR)

from itertools import islice
from math import inf, log, nan

import pytest
from pytest import approx

from tests.chip_bench import DISPLAY_OUTPUTS, NGSPICE_RC, NGSPICE_SPANS_S, run_twin_display
from twin.crossing.display import LEDS, Astable, Display, swings
from twin.simulation import Simulation


def fed_from_the_start():
    sim = Simulation()
    sim.wire("feed_a", 1)
    sim.wire("feed_b")
    sim.wire("rst")
    return sim


def test_leds_go_out_at_equal_steps_and_the_last_outlives_three_wraps():
    trace = run_twin_display([(1, "feed_a", 1), (100, "feed_a", 0)], end_s=200, step_s=3)
    for steps, led in enumerate(reversed(LEDS[1:]), 1):
        assert list(trace[led].spans()) == [(1, approx(1 + 3 * steps, abs=1e-12))]
    assert list(trace["led1"].spans()) == list(trace["arrow_a"].spans()) == [(1, 100)]
    assert not trace["arrow_b"].changes()


def test_the_display_follows_its_chips_through_many_turns_of_the_counter():
    sim = fed_from_the_start()
    Display(sim, step_s=3)
    for levels in islice(swings(), 130):
        sim.run_until(sim.next_s())
        assert {wire: sim[wire] for wire in levels} == levels


def test_each_power_up_starts_afresh():
    changes = [(0, "feed_a", 1), (11, "feed_a", 0), (11.5, "feed_b", 1)]
    trace = run_twin_display(changes, end_s=20, step_s=3)
    assert trace["led10"].times_s == approx([0, 3, 11.5, 14.5])


def test_reset_is_a_loss_of_power():
    trace = run_twin_display([(0, "feed_b", 1), (4, "rst", 1), (5, "rst", 0)], end_s=9, step_s=3)
    assert not any(trace[name].at(4) for name in DISPLAY_OUTPUTS)
    assert trace["led10"].times_s == approx([0, 3, 5, 8])


def test_one_feed_takes_over_from_the_other_without_a_restart():
    changes = [(0, "feed_a", 1), (4, "feed_a", 0), (4, "feed_b", 1)]
    trace = run_twin_display(changes, end_s=9, step_s=3)
    assert trace["led9"].times_s == approx([0, 6])
    assert (trace["arrow_a"].times_s, trace["arrow_b"].times_s) == ([0, 4], [4])


def test_an_initial_feed_lights_at_time_zero_and_keeps_no_run_alive():
    sim = fed_from_the_start()
    Display(sim, step_s=3)
    sim.run_until_quiet(100)
    assert sim.now_s == 0
    assert all(sim.trace[led].changes() == [(0, 1)] for led in LEDS)


def test_astable_matches_ngspice():
    sim = fed_from_the_start()
    Display(sim, step_s=3, rc=Astable(*NGSPICE_RC))
    sim.run_until(0)
    for level, (span_s, error) in zip([1, 0, 1], NGSPICE_SPANS_S, strict=True):
        assert sim["ne555_out"] == level
        assert sim.next_s() - sim.now_s == approx(span_s, rel=error)
        sim.run_until(sim.next_s())


def test_given_parts_set_the_steps():
    trace = run_twin_display([(0, "feed_a", 1)], end_s=40, step_s=1, rc=(1e3, 20e3, 100e-6))
    assert trace["led10"].times_s == approx([0, log(3) * 2.1])
    assert trace["led2"].times_s == approx([0, log(3) * 2.1 + 8 * log(2) * 4.1])


@pytest.mark.parametrize("value", [0, -1, inf, nan])
def test_senseless_values_are_refused(value):
    with pytest.raises(ValueError, match="step_s must be"):
        Display(Simulation(), step_s=value)
    with pytest.raises(ValueError, match="rb_ohm must be"):
        Astable(1e3, value, 1e-6)


def test_an_oscillator_that_would_stall_the_run_is_refused():
    with pytest.raises(ValueError, match="period must be"):
        Display(Simulation(), step_s=3, rc=Astable(1e3, 25e3, 1e-12))

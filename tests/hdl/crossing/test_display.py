# amaranth: UnusedElaboratable=no

from itertools import pairwise
from math import inf, nan

import pytest
from pytest import approx

from hdl.crossing.display import Display
from hdl.timebase import TICK_HZ
from tests.chip_bench import (
    DISPLAY_OUTPUTS,
    NGSPICE_RC,
    NGSPICE_SPANS_S,
    run_hdl_display,
    simulate,
)

STEP_TICKS = 20
STEP_S = STEP_TICKS / TICK_HZ


def test_leds_go_out_with_the_stated_latency_and_the_last_outlives_three_wraps():
    trace = run_hdl_display([(0, "feed_a", 1), (700, "feed_a", 0)], end_tick=750, step_s=STEP_S)
    for steps in range(1, 10):
        latency = 5 if steps % 2 else 6
        assert trace[f"led{11 - steps}"].times_s == [1, steps * STEP_TICKS + latency]
    assert trace["led1"].times_s == trace["arrow_a"].times_s == [1, 701]
    assert not trace["arrow_b"].changes()


@pytest.mark.parametrize(("name", "off"), [("feed_b", 0), ("rst", 1)])
def test_one_dark_tick_at_any_phase_restarts_the_countdown(name, off):
    for gap in range(20, 30):
        changes = [(0, "feed_b", 1), (gap, name, off), (gap + 1, name, 1 - off)]
        trace = run_hdl_display(changes, end_tick=gap + 20, step_s=5 / TICK_HZ)
        assert not any(trace[output].at(gap + 1) for output in DISPLAY_OUTPUTS)
        assert trace["led10"].changes(gap + 2) == [(gap + 2, 1), (gap + 11, 0)]
        assert trace["led9"].changes(gap + 2) == [(gap + 2, 1), (gap + 17, 0)]


def test_state_stands_still_without_power():
    display = Display(step_s=STEP_S)
    state = [display.network.remaining, display.network.from_empty, display.timer.latch]
    state += [display.counter.count, *(flip_flop.stored for flip_flop in display.flip_flops)]

    async def testbench(ctx, domain):
        ctx.set(display.feed_a, 1)
        await ctx.tick().repeat(75)
        ctx.set(display.feed_a, 0)
        await ctx.tick().repeat(2)
        at_rest = list(map(ctx.get, state))
        for _ in range(3 * STEP_TICKS):
            await ctx.tick()
            assert list(map(ctx.get, state)) == at_rest

    simulate(display, testbench)


def test_astable_matches_ngspice():
    trace = run_hdl_display([(0, "feed_a", 1)], end_tick=700, step_s=3, rc=NGSPICE_RC)
    spans_s = [(end - start) / TICK_HZ for start, end in pairwise(trace["clock"].times_s)]
    assert spans_s == [approx(span_s, rel=error) for span_s, error in NGSPICE_SPANS_S]


@pytest.mark.parametrize("value", [0, -1, inf, nan])
def test_senseless_values_are_refused(value):
    with pytest.raises(ValueError, match="step_s must be"):
        Display(step_s=value)
    with pytest.raises(ValueError, match="RA, RB and C must be"):
        Display(step_s=3, rc=(1e3, value, 1e-6))


def test_a_half_period_under_one_tick_is_refused():
    with pytest.raises(ValueError, match="at least one tick"):
        Display(step_s=3, rc=(25e3, 1, 100e-6))

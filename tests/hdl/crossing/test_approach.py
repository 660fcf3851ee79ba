# amaranth: UnusedElaboratable=no

from fractions import Fraction

import pytest
from amaranth.hdl import Fragment
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from hdl.crossing.approach import Approach, Phase
from hdl.crossing.core import CrossingCore
from hdl.timebase import TICK_HZ
from tests.chip_bench import simulate

# Arrival takes ten transits, of 150 ticks (360 km/h) to 10,909 (4.95 km/h); warning: 1,000 ticks.
SMALL = {"approach_m": 15, "head_spacing_m": 1.5, "warning_s": 0.1}
AT_ONCE = 3  # ticks, at most, from a cause to `clear` falling


class Bench:
    """Drives an approach. Long waits are skipped by setting a timer to its last few ticks."""

    def __init__(self, ctx, approach):
        self.ctx, self.approach = ctx, approach

    async def axles(self, *pulses, then=0):
        """Give pulses such as "outer.inward" on one tick, and let `then` ticks pass from it."""
        ports = [getattr(getattr(self.approach, p[:5]), p[6:]) for p in pulses]
        for level, ticks in (1, 1), (0, then - 1):
            for port in ports:
                self.ctx.set(port, level)
            if ticks > 0:
                await self.ctx.tick().repeat(ticks)

    async def until(self, clear, within):
        """How many ticks it takes `clear` to have this level; None if more than `within`."""
        for ticks in range(within + 1):
            if self.ctx.get(self.approach.clear) == clear:
                return ticks
            await self.ctx.tick()
        return None

    async def calls_at_once(self):
        return await self.until(0, within=AT_ONCE) is not None

    def skip(self, timer, length_s, leaving=0):
        assert self.ctx.get(timer.left) == approx(length_s * TICK_HZ, abs=500)
        self.ctx.set(timer.left, leaving)


def drive(script, **site):
    approach = Approach(**SMALL | site)

    async def testbench(ctx, domain):
        bench = Bench(ctx, approach)
        assert await bench.until(1, within=AT_ONCE)
        await script(bench)

    simulate(approach, testbench)


@pytest.mark.parametrize(
    ("site", "transit", "wait"),
    [
        pytest.param({}, 200, 2000 - 1000, id="whole ratio"),
        pytest.param({"approach_m": 16}, 200, 200 * 16 / 1.5 - 1000, id="fractional ratio"),
        pytest.param({"warning_s": 0.3}, 200, 0, id="less than the warning time remains"),
        pytest.param({"fixed_time": False}, 200, 0, id="fixed distance"),
        pytest.param({}, 149, 0, id="too fast to be true"),
        pytest.param({"approach_m": 3000, "warning_s": 30.7}, 154, 1000, id="350 km/h, 3000 m"),
        pytest.param({"approach_m": 3000, "warning_s": 2159.9}, 10_800, 1000, id="5 km/h, 3000 m"),
    ],
)
def test_the_call_comes_when_the_warning_time_remains(site, transit, wait):
    async def script(bench):
        await bench.axles("outer.inward", then=transit)
        await bench.axles("inner.inward")
        assert bench.ctx.get(bench.approach.transit) == transit
        assert 0 < await bench.until(0, within=2000) - wait <= AT_ONCE

    drive(script, **site)


@pytest.mark.parametrize(
    "steps",
    [
        [(["outer.inward"], 140), (["outer.inward"], 60), (["inner.inward"], 1)],
        [(["outer.inward"], 200), (["outer.inward", "inner.inward"], 1)],
    ],
    ids=["bogie shorter than the trap", "bogie as long as the trap"],
)
def test_only_the_first_axle_is_timed(steps):
    async def script(bench):
        for pulses, then in [*steps, (["inner.inward"], 1)]:
            await bench.axles(*pulses, then=then)
        assert bench.ctx.get(bench.approach.transit) == 200
        assert await bench.until(0, within=2000) == approx(1000, abs=AT_ONCE)

    drive(script)


def test_a_leaving_train_starts_nothing_and_leaves_the_trap_ready():
    async def script(bench):
        for pulse in ["inner.outward"] * 2 + ["outer.outward"] * 2:
            await bench.axles(pulse, then=100)
        assert bench.ctx.get(bench.approach.phase) == Phase.IDLE
        await bench.axles("outer.inward")
        assert not await bench.calls_at_once()

    drive(script)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        pytest.param("outer.inward", "outer.outward", id="turns back"),
        pytest.param("outer.inward", "inner.outward", id="meets an axle"),
        pytest.param("inner.outward", "outer.inward", id="trap not empty"),
        pytest.param("outer.outward", "inner.inward", id="missed by the outer head"),
    ],
)
def test_what_cannot_be_timed_calls_at_once(first, second):
    async def script(bench):
        await bench.axles(first, then=10)
        assert not await bench.calls_at_once()
        await bench.axles(second)
        assert await bench.calls_at_once()

    drive(script)


def test_too_slow_calls_at_4_95_kmh_and_for_10_s():
    async def script(bench):
        await bench.axles("outer.inward", then=10_900)
        assert 10_900 + await bench.until(0, within=20) == approx(10_909, abs=AT_ONCE)
        bench.skip(bench.approach.hold, 10, leaving=20)
        assert await bench.until(1, within=30) == approx(20, abs=AT_ONCE)

    drive(script)


def test_a_second_train_calls_at_once_while_the_first_is_awaited():
    async def script(bench):
        await bench.axles("outer.inward", then=200)
        await bench.axles("inner.inward")
        bench.skip(bench.approach.same_train, 20)
        await bench.axles("outer.inward")
        assert await bench.calls_at_once()

    drive(script)


@pytest.mark.parametrize("head", ["outer", "inner"])
def test_a_head_covered_for_1_s_calls_for_as_long_as_it_is(head):
    async def script(bench):
        bench.ctx.set(getattr(bench.approach, head).covered, 1)
        bench.skip(bench.approach.passing, 1, leaving=20)
        assert await bench.until(0, within=30) == approx(20, abs=AT_ONCE)
        bench.skip(bench.approach.hold, 10, leaving=5)
        assert await bench.until(1, within=50) is None

    drive(script)


@pytest.mark.parametrize("element", ["outer_far", "outer_near", "inner_far", "inner_near"])
def test_reset_warns_on_both_sides_and_goes_on_where_an_input_is_open(element):
    core = CrossingCore()

    async def testbench(ctx, domain):
        ctx.set(core.tick, 1)
        for rst, open_input, clear in (0, 0, (1, 1)), (1, 0, (0, 0)), (0, 1, (1, 0)):
            ctx.set(domain.rst, rst)
            ctx.set(core.port(f"t1_b1_{element}"), open_input)
            for _ in range(20):
                await ctx.tick()
            assert (ctx.get(core.t1_axc), ctx.get(core.t1_bxc)) == clear

    simulate(core, testbench)


@given(st.sampled_from([10, 3000]) | st.floats(10, 3000), st.floats(1.5, 3))
def test_no_register_is_too_narrow_for_the_slowest_train(approach_m, head_spacing_m):
    approach = Approach(approach_m=approach_m, head_spacing_m=head_spacing_m, warning_s=30)
    Fragment.get(approach, platform=None)  # or Amaranth warns that its parts were never used
    slowest, fastest = (head_spacing_m / (kmh / 3.6) * TICK_HZ for kmh in (5, 350))
    assert approach.shortest < fastest - 1 < slowest + 1 < approach.longest
    assert approach.longest < 2 ** min(len(approach.elapsed), len(approach.transit))
    assert approach.longest * approach.gain < 2 ** len(approach.credit)
    ratio_error = Fraction(approach.gain, approach.drain) - approach_m / head_spacing_m
    assert abs(ratio_error) * slowest < 3


@pytest.mark.parametrize(
    "site", [{"head_spacing_m": 1.49}, {"head_spacing_m": 3.01}, {"approach_m": 3001}]
)
def test_a_site_beyond_the_limits_is_refused(site):
    with pytest.raises(ValueError, match="must be"):
        Approach(**SMALL | site)

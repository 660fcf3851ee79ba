import pytest

from hdl.crossing.tally import Tally
from tests.chip_bench import simulate


def shown(*moves):
    """The two counts after each move, such as ("a.inward b.outward", axles)."""
    tally, seen = Tally(), []

    async def testbench(ctx, domain):
        for pulses, axles in moves:
            for side in "ab":
                for way in "inward", "outward":
                    ctx.set(getattr(getattr(tally, side), way), f"{side}.{way}" in pulses)
            await ctx.tick().repeat(axles)
            seen.append((ctx.get(tally.a_axles), ctx.get(tally.b_axles)))

    simulate(tally, testbench)
    return seen


def test_a_count_of_1000_stands_until_the_last_axle_has_left():
    moves = ("a.inward", 1000), ("b.outward", 999), ("b.outward", 1)
    assert shown(*moves) == [(1000, 0), (1000, 0), (0, 0)]


def test_backing_out_takes_the_count_back():
    assert shown(("b.inward", 6), ("b.outward", 2), ("b.outward", 4)) == [(0, 6), (0, 4), (0, 0)]


@pytest.mark.parametrize(
    ("both", "counts", "inside"),
    [("a.inward b.outward", (7, 0), 4), ("a.inward b.inward", (7, 3), 10)],
)
def test_axles_at_both_ends_on_one_tick_both_count(both, counts, inside):
    seen = shown(("a.inward", 4), (both, 3), ("b.outward", inside - 1), ("b.outward", 1))
    assert seen[1:] == [counts, (7, 0), (0, 0)]


def test_the_count_wraps_at_neither_end():
    moves = ("a.outward", 3), ("a.inward", 1), ("a.inward", 4100)
    assert shown(*moves) == [(0, 0), (1, 0), (4095, 0)]

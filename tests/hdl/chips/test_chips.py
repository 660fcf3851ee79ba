# amaranth: UnusedElaboratable=no

import pytest
from amaranth.back import rtlil
from amaranth.hdl import Cat

from hdl.chips import PARTS, Cd4028, RcNetwork, Sn7474, Sn7490
from tests.chip_bench import (
    DATASHEET_CASES,
    check_vectors,
    read_tester_vectors,
    run_hdl_chip,
    simulate,
)


@pytest.mark.parametrize("part", ["4028", "7404", "7474"])
def test_tester_vectors(shared_data, part):
    check_vectors(run_hdl_chip, part, read_tester_vectors(shared_data, part))


@pytest.mark.parametrize("case", DATASHEET_CASES)
def test_datasheet(case):
    check_vectors(run_hdl_chip, *DATASHEET_CASES[case])


@pytest.mark.parametrize("part", PARTS)
def test_part_exports_with_its_pins(part):
    chip = PARTS[part]()
    text = rtlil.convert(chip)
    assert all(f"\\{name}\n" in text for name in chip.PINS.values())


def test_7474_preset_and_clear_need_no_tick():
    chip = Sn7474()

    async def testbench(ctx, domain):
        for pre_n, clr_n in [(0, 1), (1, 0), (0, 0)]:
            ctx.set(Cat(chip.pre1_n, chip.clr1_n), pre_n | clr_n << 1)
            assert (ctx.get(chip.q1), ctx.get(chip.q1_n)) == (1 - pre_n, 1 - clr_n)

    simulate(chip, testbench)


def test_7490_ripples_through_lower_counts_only():
    chip = Sn7490()
    codes = [0]

    async def testbench(ctx, domain):
        for cka in [1, 1, 0, 0] * 10:
            ctx.set(chip.cka, cka)
            ctx.set(chip.ckb, ctx.get(chip.qa))
            await ctx.tick()
            if (code := ctx.get(Cat(chip.qa, chip.qb, chip.qc, chip.qd))) != codes[-1]:
                codes.append(code)

    simulate(chip, testbench)
    assert codes == [0, 1, 0, 2, 3, 2, 4, 5, 4, 6, 7, 6, 8, 9, 8, 0]


def test_bad_parameters_are_refused():
    with pytest.raises(ValueError, match="not 'RCA'"):
        Cd4028(maker="RCA")
    with pytest.raises(ValueError, match="at least one tick"):
        RcNetwork(first_high_ticks=3, low_ticks=0, high_ticks=2)

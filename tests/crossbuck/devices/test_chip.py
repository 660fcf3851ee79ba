"""Chips that are clocked by their own pins, on the tester."""

from pathlib import Path

import pytest

import crossbuck
from crossbuck.devices.chip.device import chip_suite
from crossbuck.devices.chip.parts import CHIPS
from crossbuck.devices.chip.sequences import truth_table

COUNTER = """
module ls90 #(LAST = 4) (input cka, ckb, r0_1, r0_2, r9_1, r9_2, output reg qa, output qb, qc, qd);
  wire zero = r0_1 & r0_2, nine = r9_1 & r9_2;
  reg [2:0] fives;
  assign {qd, qc, qb} = fives;
  always @(negedge cka or posedge zero or posedge nine) qa <= nine ? 1 : zero ? 0 : !qa;
  always @(negedge ckb or posedge zero or posedge nine)
    fives <= nine ? 4 : zero || fives == LAST ? 0 : fives + 1;
endmodule
"""


def test_a_counter_with_its_own_clocks_passes_and_a_wrong_one_fails(folder):
    Path("c.v").write_text(COUNTER)
    result = crossbuck.verify(block="7490", rtl="c.v", jobs=1)
    assert result and all(margin.edges > 500 for margin in result.margins.values())
    assert "set-to-nine" in result.not_run[0].name
    assert not crossbuck.verify(block="7490", rtl="c.v", strict=True, jobs=1).scenarios[0]
    wrong = crossbuck.verify(block="7490", rtl="c.v", params={"LAST": 5}, jobs=1)
    assert not any(wrong.scenarios)
    assert wrong.scenarios[0].notes[0].startswith("ckb has just fallen")


def test_the_tour_turns_every_input_over_in_every_state():
    part = CHIPS["4028"]
    levels, seen = part.cleared, set()
    for pin in truth_table(part, strict=True):
        seen.add((*levels.values(), pin))
        levels[pin] ^= 1
    assert len(seen) == 16 * 4


def test_the_seed_decides_the_sequences():
    one, same, other = (chip_suite("555", seed=n, strict=False)[1].device.turns for n in (1, 1, 2))
    assert one == same != other


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.campaign] * (n != "7474")) for n in CHIPS]
)
def test_each_exported_chip_passes_strictly(name, folder):
    crossbuck.export(block=name, out="chip.v")
    result = crossbuck.verify(block=name, rtl="chip.v", strict=True, jobs=1)
    assert result and not result.caveats

"""Our own mapping rule keeps the logic's meaning."""

from itertools import product
from random import Random

from crossbuck.base import tools
from crossbuck.fpga.synthesis import mapping


def test_comparisons_with_constants_become_the_same_function_with_no_carry(tmp_path):
    draw = Random(1)
    sides = [
        (f"x[{width - 1}:0]", f"{bits}'d{value}")
        for width, bits in [(1, 1), (5, 9), (9, 5), (21, 21)]
        for value in (0, 2**bits - 1, draw.randrange(2**bits))
    ]
    terms = [
        f"{left} {sign} {right}"
        for pair, sign in product(sides, ["<", "<=", ">", ">="])
        for left, right in (pair, pair[::-1])
    ]
    (tmp_path / "c.v").write_text(
        f"module c(input [20:0] x, output [{len(terms) - 1}:0] y);\n"
        f"assign y = {{{', '.join(terms)}}};\nendmodule"
    )
    tools.yosys(
        f"read_verilog c.v\n{mapping('c', 'c.json')}\nselect -assert-none t:SB_CARRY\n"
        "rename c mapped\nread_verilog c.v\n"
        "techmap -wb -D EQUIV -autoproc -map +/ice40/cells_sim.v\n"
        "miter -equiv -flatten -make_assert c mapped both\n"
        "tee -o proof sat -prove-asserts both",
        tmp_path,
    )
    assert "SUCCESS" in (tmp_path / "proof").read_text()

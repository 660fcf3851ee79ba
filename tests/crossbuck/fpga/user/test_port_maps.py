"""A design that was written from the manual alone, under other names and in two files."""

import re
import tomllib
from pathlib import Path

import pytest

import crossbuck
from crossbuck.fpga.user.logic import read_logic

CASES = Path(__file__).parents[3] / "cases" / "rtl"
SITE = CASES / "small-design.toml"
MAP = '[ports]\nclk = "clock"\nrst = "!reset_n"\nt1_axc = "relay[1]"\nt1_bxc = "relay[2]"\n'
FILES = {"rtl": ["parts.v", "top.v"], "ports": "ports.toml"}


@pytest.fixture
def small(folder):
    """It has no read-outs, and an input of its own."""
    parts, top = (CASES / "small-design.v").read_text().split("module crossbuck_core")
    top = re.sub(r", output \[11:0\] t1_a_axles.*?\);", ");", top, count=1)
    top = re.sub(r"t1_[ab]_(axles|transit)", "", top)
    top = top.replace("input clk, rst, tick,", "input clock, reset_n, tick, test,")
    top = top.replace("output t1_axc, t1_bxc,", "output [2:1] relay, output")
    top = top.replace("t1_axc", "relay[1]").replace("t1_bxc", "relay[2]")
    top = top.replace("  wire ain", "  wire clk = clock, rst = !reset_n || test;\n  wire ain")
    Path("parts.v").write_text(parts)
    Path("top.v").write_text("module mine" + top)
    Path("ports.toml").write_text(MAP + "[ties]\ntest = 0\n")


def fitted(port_map):
    Path("ports.toml").write_text(port_map)
    logic = read_logic(FILES["rtl"], None, None, "ports.toml", None)
    return logic.design_for(crossbuck.load_scenario(SITE).device)


def test_it_verifies_and_the_verdict_names_what_it_lacks(small):
    result = crossbuck.verify(SITE, **FILES, engine="native")
    assert result, result.scenarios[0].problems
    assert result.stood_in == [f"t1_{s}_{n}" for s in "ab" for n in ("axles", "transit")]
    assert "the twin stood in for 4 outputs" in result.caveats
    assert "t1_a_axles" not in result.margins and result.margins["t1_axc"].edges == 2


def test_it_builds(small):
    assert crossbuck.build(SITE, **FILES, board="icestick", log=False).logic_cells > 300


def test_a_mismatch_prints_a_map_that_can_be_finished(small, cli):
    ran = cli("verify", SITE, "--rtl", "parts.v", "--rtl", "top.v")
    starter = ran.err[ran.err.index("format = 1") :]
    assert (ran.status, ran.out) == (2, "")
    assert tomllib.loads(starter)["ports"] == {"clk": "clock", "rst": "!reset_n"}
    assert "relay[2:1], an output of 2 bits" in starter
    for side, bit in ("a", 1), ("b", 2):
        starter = starter.replace(f'# t1_{side}xc = ""', f't1_{side}xc = "relay[{bit}]"')
    assert fitted(starter + "test = 0") == fitted(MAP + "[ties]\ntest = 0")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("relay[1]", "relay[0]", r"only the bits \[2:1\]"),
        ("relay[1]", "relay", "a width of 1 and relay of 2"),
        ("relay[1]", "realy[1]", "did you mean relay"),
        ("relay[1]", "relay(1)", "is not a port"),
        ("relay[1]", "", "cannot be left out"),
        ("relay[1]", "test", "test is an input, not an output"),
        ("t1_axc", "t1_acx", "did you mean t1_axc"),
        ('clk = "clock"', 'clock = "clk"', "ours comes first"),
        ('"clock"', '"!clock"', "cannot be inverted"),
        ('"clock"', "1", r"a constant goes in \[ties\]"),
        ("test = 0", "test = 2", "does not fit"),
        ("test = 0", "test = 0\nclock = 1", "clock is driven twice"),
        ("test = 0", "", "nothing to drive test"),
        ("[ports]", "clock_hz = 20000\n[ports]", "for a design with no tick"),
        ("[ports]", "clock_hz = 50\n[ports]", "clock_hz: must be greater"),
        ("[ports]", "format = 2\n[ports]", "reads format 1"),
    ],
)
def test_a_wrong_map_gets_its_cause(old, new, message, small):
    with pytest.raises(crossbuck.InputError, match=message):
        fitted((MAP + "[ties]\ntest = 0").replace(old, new))


def test_the_options_need_rtl():
    with pytest.raises(crossbuck.InputError, match="--ports is about your own logic"):
        crossbuck.prove(ports="ports.toml")

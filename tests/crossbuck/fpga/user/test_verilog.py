import json
import re
from pathlib import Path

import pytest

import crossbuck
from crossbuck.base.tools import run_verilator
from crossbuck.fpga.user.sources import read_sources
from hdl.chips import PARTS

NATIVE = ("--engine", "native")

# Each side's train sets off one way of stopping a simulator.
STOPPING = """
  always @(posedge clk) if (t1_a_axles == 2) $finish;
  wire ring = t1_b_axles == 2 && !ring;
  assign led1 = leds[0] ^ ring;
"""


@pytest.fixture
def core(short):
    return crossbuck.export(short, out="core.v").read_text()


def write(text, name="mine.v"):
    Path(name).write_text(text)
    return name


def with_led1(core, verilog):
    changed, count = re.subn(r"assign led1 = .*;", lambda _: verilog, core)
    assert count == 1
    return write(changed)


def complaint(ran):
    """The one line that follows any progress, and comes before any port map."""
    *progress, line = ran.err.partition("Save this port map")[0].splitlines()
    assert ran.out == ""
    assert all(re.match("Building|Compiling|Synthesising|Verifying|Preparing", p) for p in progress)
    return line


def from_b(short):
    return write(short.read_text() + 'side = "B"\n', "b.toml")


def test_exported_verilog_passes_renamed_and_with_an_include(cli, short, core):
    Path("rtl").mkdir()
    write("`define LAST 1\n`define LAST 0\n", "rtl/last.vh")
    top = core.replace("module crossbuck_core(", "module mine(").replace(
        "led1 = leds[0]", "led1 = leds[`LAST]"
    )
    write(f'`timescale 1ns/1ps\n`include "last.vh"\n{top}`default_nettype none\n', "rtl/mine.v")
    ran = cli("verify", short, "--rtl", "rtl/mine.v", "--json")
    assert ran.status == 0, ran.err
    assert json.loads(ran.out)["scenarios"][0]["agrees"]


def test_the_core_is_found_under_a_testbench(core):
    file = write(core + "module bench; crossbuck_core dut(); endmodule")
    assert read_sources([file], None, {}).name == "crossbuck_core"


def test_a_bug_planted_in_the_netlist_fails_with_a_waveform(cli, short, core):
    mine = with_led1(core, 'assign led1 = leds[1]; always @(posedge clk) $display("tick");')
    ran = cli("verify", short, "--rtl", mine, "--level", "netlist", *NATIVE, "--json")
    assert ran.status == 1, ran.err
    [result] = json.loads(ran.out)["scenarios"]
    assert result["disagreement"]["signal"] == "led1"
    assert "twin_led1" in Path(result["waves"]).read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("led10", "lamp10", "lacks led10"),
        ("feed_a", "supply", "lacks feed_a; has nothing to drive supply"),
        ("[14:0] t1_b_transit", "[7:0] t1_b_transit", "of 8 bits, not an output of 15 bits"),
        ("output led3", "input led3", "led3"),
        ("output led3;", "output = led3;", r"line \d+: syntax error"),
        ("output led3;", 'output led3;\n`include "gone.vh"', r"line \d+: .*gone\.vh"),
        ("output led3;", "output led3; beside other();", r"line \d+: .*beside"),
    ],
)
def test_wrong_verilog_gets_one_line(old, new, message, cli, short, core):
    write("module beside; endmodule", "beside.v")
    ran = cli("verify", short, "--rtl", write(core.replace(old, new)), *NATIVE)
    assert ran.status == 2
    assert re.fullmatch(f"crossbuck: mine.v: .*{message}.*", complaint(ran))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "No such file"),
        ("", "No top level module"),
        ("\n\nmodule a(;", "line 3: syntax error"),
        ("module a; endmodule module b; endmodule", "has the top modules a, b"),
    ],
)
def test_a_file_without_one_module_gets_one_line(text, message, cli, short):
    if text is not None:
        write(text)
    ran = cli("verify", short, "--rtl", "mine.v", *NATIVE)
    assert ran.status == 2
    assert re.fullmatch(f"crossbuck: mine.v: {message}.*", complaint(ran))


@pytest.mark.parametrize("engine", ["native", "cocotb"])
def test_verilog_that_stops_the_simulator_fails_with_the_cause(engine, cli, short, core):
    mine = with_led1(core, STOPPING)
    for scenario, cause in (short, r"\$finish"), (from_b(short), "combinational loop"):
        ran = cli("verify", scenario, "--rtl", mine, "--engine", engine)
        assert ran.status == 1, ran.err
        assert re.fullmatch(f"crossbuck: {Path(scenario).stem}: .*{cause}.*", complaint(ran))


def test_the_scenario_that_stops_is_named_in_a_campaign(cli, short, core):
    ran = cli("verify", short, "--rtl", with_led1(core, STOPPING), "--random", 3, "--jobs", 1)
    assert ran.status == 1, ran.err
    assert re.fullmatch("crossbuck: random-1-1: the gateware stopped .*", complaint(ran))


def test_the_scenario_that_stops_is_named_in_a_shared_simulator(cli, short, core):
    mine = with_led1(core, STOPPING.strip().split("\n", 1)[1])
    looping = from_b(short)
    ran = cli("verify", short, looping, "--rtl", mine, "--jobs", 1)
    assert ran.status == 1, ran.err
    assert re.fullmatch(f"crossbuck: {Path(looping).stem}: .*combinational loop.*", complaint(ran))


def test_icarus_is_kept_out_of_a_loop_and_reports_a_finish(cli, short, core, need):
    need("iverilog")
    finish, loop = STOPPING.strip().split("\n", 1)
    ran = cli("verify", short, "--rtl", with_led1(core, loop), "--simulator", "icarus")
    assert ran.status == 2
    assert "combinational loop" in ran.err
    mine = with_led1(core, f"assign led1 = leds[0]; {finish}")
    ran = cli("verify", short, "--rtl", mine, "--simulator", "icarus")
    assert ran.status == 1, ran.err
    assert "$finish" in ran.err


@pytest.mark.parametrize("task", ["$fatal", "$error", "$stop"])
def test_icarus_fails_logic_that_says_it_has_failed(task, cli, short, core, need):
    need("iverilog")
    logic = f"assign led1 = leds[0]; always @(posedge t1_a1_outer_far) {task};"
    ran = cli("verify", short, "--rtl", with_led1(core, logic), "--simulator", "icarus")
    assert ran.status == 1, ran.err
    assert "short: the gateware stopped the simulation: it ran $stop, $error or $fatal" in ran.err


def test_icarus_takes_no_display_for_a_failure(cli, short, core, need):
    need("iverilog")
    logic = 'assign led1 = leds[0]; initial $display("ERROR: none");'
    ran = cli("verify", short, "--rtl", with_led1(core, logic), "--simulator", "icarus")
    assert ran.status == 0, ran.err


def test_what_cannot_be_synthesised_is_bad_input(cli, short, core):
    ran = cli("verify", short, "--rtl", with_led1(core, STOPPING), "--level", "netlist", *NATIVE)
    assert ran.status == 2
    assert re.fullmatch(r"crossbuck: mine.v: cannot be synthesised: .*\$finish.*", complaint(ran))


@pytest.mark.parametrize("part", PARTS)
def test_each_exported_part_compiles(part, cli, folder):
    assert cli("export", "--part", part, "--out", "part.v").status == 0
    assert part in read_sources(["part.v"], None, {}).name
    run_verilator(["--lint-only", "-Wno-fatal", "part.v"], folder)

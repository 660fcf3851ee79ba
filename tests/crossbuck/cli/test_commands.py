import json
import re
from pathlib import Path

import pytest

import crossbuck
from crossbuck.base import tools
from crossbuck.fpga import pinmap


def test_new_writes_a_scenario_that_passes_and_never_overwrites(cli):
    assert cli("new", "mill lane").out.endswith("Next: crossbuck simulate 'mill lane.toml'\n")
    assert cli("simulate", "mill lane.toml").status == 0
    Path("mill lane.toml").write_text("mine")
    assert cli("new", "mill lane.toml").status == 2
    assert Path("mill lane.toml").read_text() == "mine"


def test_new_copies_a_pin_map_that_loads(cli):
    path = json.loads(cli("new", "mine", "--pins", "HX8K", "--json").out)["pins"]
    assert pinmap.load("hx8k", Path(path)).wires == pinmap.load("hx8k").wires
    assert "format = 2" in Path(path).read_text()
    assert "did you mean icestick" in cli("new", "b", "--pins", "icestik").err.replace("'", "")
    assert cli("new", "b", "--pins", "hx8k", "--rules", "uk").status == 2
    assert not Path("b.toml").exists()


def test_new_copies_the_examples_to_a_new_folder_only(cli, folder):
    assert cli("new", "a/b", "--examples").out.endswith("simulate a/b/village.toml\n")
    assert [each.name for each in Path("a").iterdir()] == ["b"]
    assert Path("a/b/own/display.vhd").exists()
    Path("a/b/village.toml").write_text("mine")
    assert cli("new", "a/b", "--examples").status == 2
    assert Path("a/b/village.toml").read_text() == "mine"


def test_the_commented_lines_of_a_new_scenario_work(cli):
    path = Path(json.loads(cli("new", "a", "--json").out)["scenario"])
    path.write_text(
        re.sub(r"(?m)^# (?=changes|  \{|\]|\[\[|kind|(at|for)_s = )", "", path.read_text())
    )
    ran = cli("simulate", path)
    assert ran.status == 1 and "a: min-warning" in ran.out


@pytest.mark.parametrize("name", ["", ".", "sites/", pytest.param("n" * 300, id="long")])
def test_new_needs_a_file_name(name, cli, folder):
    assert cli("new", name).status == 2
    assert not list(folder.iterdir())


def test_export_writes_the_core_of_the_given_site(cli, short):
    assert json.loads(cli("export", short, "--out", "rtl/short.v", "--json").out)["ok"]
    assert cli("export", "--out", "paper.v").out == "Wrote paper.v\n"
    assert "module crossbuck_core(" in Path("rtl/short.v").read_text()
    assert Path("rtl/short.v").read_text() != Path("paper.v").read_text()


def test_build_reports_its_bitstream(cli):
    report = json.loads(cli("build", "--board", "hx8k", "--out", "out", "--json").out)
    assert b"\x7e\xaa\x99\x7e" in Path(report["bitstream"]).read_bytes()[:32]  # the iCE40 preamble
    assert report["logic_cells"] > 100 and report["fmax_mhz"] > 12
    assert cli("build", "--board", "hx8k").out.startswith("Wrote build/hx8k.bin\n")


def test_build_suggests_a_board(cli, folder):
    ran = cli("build", "--board", "icestik")
    assert ran.status == 2 and "did you mean icestick?" in ran.err
    assert not list(folder.iterdir())


def test_doctor_passes_here(cli):
    ran = cli("doctor", "--json")
    assert (ran.status, json.loads(ran.out)["ok"]) == (0, True)


def test_doctor_says_what_to_install(cli, folder, monkeypatch):
    monkeypatch.setenv("CXX", str(folder / "absent"))
    ran = cli("doctor")
    assert ran.status == 3
    assert re.search(r"(?m)^FAIL +c\+\+", ran.out)
    assert "\nc++: not found; install it (on Debian: apt install g++)\n" in ran.out


def test_version(cli):
    assert cli("--version").out == f"crossbuck {tools.version('crossbuck')}\n"


@pytest.mark.parametrize("command", ["verify", "simulate", "build", "export", "new", "doctor"])
def test_help_is_tidy(command, cli):
    ran = cli(command, "-h")
    assert ran.status == 0 and "--json" in ran.out
    assert "[[" not in ran.out and "]...]" not in ran.out


def test_the_commented_tables_of_a_new_scenario_work(cli):
    path = Path(json.loads(cli("new", "a", "--json").out)["scenario"])
    keys = "rules|approach_m|line_speed_kmh|signal_m|least_pulse_s|stretch_s"
    path.write_text(re.sub(rf"(?m)^# (?=\[\w|({keys}) = )", "", path.read_text()))
    site = crossbuck.load_scenario(path).crossing.site
    assert (site.on("b").signal_m, site.rule_set.name, site.amplifier.stretch_s) == (
        380,
        "us",
        0.016,
    )

import os
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest

import crossbuck

pytestmark = pytest.mark.usefixtures("sound_hdl")


@pytest.fixture(autouse=True)
def plain(monkeypatch):
    monkeypatch.setenv("TERM", "dumb")
    monkeypatch.setenv("COLUMNS", "80")


def test_a_pipe_gets_a_row_for_each_train_and_no_trailing_blanks(cli, short, unsafe):
    short.write_text(short.read_text().replace("local", "[b]무궁화"))
    assert cli("simulate", short, unsafe).out == dedent("""\
              scenario  closed s  train      axles  km/h  warning s  broken rules
        ok    short         10.2  [b]무궁화      4  90.0        2.8
        FAIL  unsafe        10.2  local          4  90.0        2.8  min-warning

        unsafe: min-warning at 4.53 s: local gets 2.83 s of warning, and needs 4
        1 of 2 scenarios pass; 2 trains, in the twin alone
        """)


def test_a_narrow_terminal_gets_whole_names_and_the_rules_below(cli, unsafe, monkeypatch):
    name = "point-detector-following-while-waiting"
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert cli("simulate", unsafe.rename(f"{name}.toml")).out.splitlines()[:3] == [
        "      scenario                                closed s  train  axles  km/h  warning s",
        f"FAIL  {name}      10.2  local      4  90.0        2.8",
        "        broken rules: min-warning",
    ]


def test_a_name_outside_the_locale_is_escaped(short):
    short.write_text(short.read_text().replace("local", "Liège"))
    command = [sys.executable, "-m", "crossbuck", "simulate", short]
    out = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert rb"Li\xe8ge" in out


@pytest.mark.parametrize(
    ("prefix", "arguments", "colour", "ending"),
    [
        ("", [], "32", "1 train, 32 edges compared strictly on 15 of 19 signals"),
        ("", ["--random", 2, "--seed", 2], "33", "a random sample"),
        ('expect = ["min-warning"]\n', [], "33", "but 1 breach expected"),
    ],
    ids=["plain", "sample", "expected"],
)
def test_only_a_plain_pass_is_green(
    prefix, arguments, colour, ending, cli, short, unsafe, monkeypatch
):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    Path("s.toml").write_text(prefix + (unsafe if prefix else short).read_text())
    ran = cli("verify", "s.toml", "--engine", "native", "--html", "r.html", *arguments)
    last = ran.out.splitlines()[-1]
    assert (ran.status, last[:5]) == (0, f"\x1b[{colour}m")
    assert ending in last
    page = Path("r.html").read_text()
    assert f'class="verdict {"pass" if colour == "32" else "caution"}"' in page
    assert "Exercised: " in page


def test_a_failed_result_is_false(short, unsafe):
    assert crossbuck.simulate(short)
    assert not crossbuck.simulate(unsafe)
    assert not crossbuck.simulate(unsafe).scenarios[0]

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

import crossbuck
from crossbuck.simulation.engines.setup import Setup

COMMAND = [sys.executable, "-m", "crossbuck"]


@pytest.mark.parametrize(("command", "agrees"), [("verify", True), ("simulate", None)])
def test_standard_output_is_json_and_nothing_else(command, agrees, unsafe):
    ran = subprocess.run([*COMMAND, command, unsafe, "--json"], capture_output=True)
    report = json.loads(ran.stdout)
    assert (ran.returncode, report["format"], report["ok"]) == (1, 1, False)
    (scenario,) = report["scenarios"]
    assert (scenario["name"], scenario["agrees"]) == ("unsafe", agrees)
    assert scenario["ticks"] > 90_000 and scenario["wall_s"] > 0
    assert scenario["violations"][0].keys() >= {"rule", "time_s", "detail"}
    (train,) = scenario["trains"]
    assert (train["name"], train["axles"], train["display"][0][1]) == ("local", 4, 10)
    figures = [train[key] for key in ("measured_kmh", "warning_start_s", "arrival_s", "warning_s")]
    assert figures == pytest.approx([90, 1.70, 4.53, 2.83], abs=0.03)


@pytest.mark.parametrize(
    ("expect", "status", "line"),
    [
        (["min-warning"], 0, "min-warning (expected)"),
        ([], 1, "unsafe: min-warning at 4.53 s"),
        (["min-warning", "last-led"], 1, "unsafe: last-led was expected to break, and held"),
    ],
)
def test_exactly_the_expected_rules_must_break(expect, status, line, cli, unsafe):
    unsafe.write_text(f"expect = {expect}\n{unsafe.read_text()}")
    ran = cli("simulate", unsafe)
    assert ran.status == status and line in ran.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("verify absent.toml", "absent.toml: No such file or directory"),
        ("verify .", ".: Is a directory"),
        ("verify --suite regresion", "no suite is called 'regresion'; did you mean regression?"),
        ("verify short.toml --engine amaranth --simulator icarus", "--simulator icarus needs"),
        ("verify short.toml --junit .", "cannot write .: it is a folder"),
        (
            "verify short.toml --waves short.toml/w",
            "cannot write short.toml/w: short.toml is not a",
        ),
        ("simulate --junit short.toml unsafe.toml", "will not write results to short.toml"),
        ("export --out short.toml", "will not write results to short.toml"),
        ("build --out short.toml", "cannot write short.toml: short.toml is not a folder"),
        ("simulate", "name a scenario file or a --suite"),
    ],
)
def test_a_bad_argument_is_refused_before_any_work(arguments, message, cli, short, unsafe):
    ran = cli(*arguments.split())
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert ran.err.startswith(f"crossbuck: {message}")


def test_icarus_gives_the_same_figures(cli, short, need):
    need("iverilog")
    icarus = json.loads(cli("verify", short, "--json", "--simulator", "icarus").out)
    verilator = json.loads(cli("verify", short, "--json").out)
    assert (icarus["ok"], icarus["engine"]) == (True, "cocotb on icarus")
    assert icarus["scenarios"][0]["trains"] == verilator["scenarios"][0]["trains"]


def test_a_missing_simulator_is_exit_3(cli, short, folder, monkeypatch):
    monkeypatch.setenv("PATH", str(folder))
    ran = cli("verify", short, "--simulator", "icarus")
    assert (ran.status, ran.out) == (3, "")
    assert "crossbuck: iverilog is not installed; install Icarus" in ran.err


TINY = "site = { approach_m = 20, warning_s = 1, min_warning_s = 0, crossing_class = 2 }\n"


def test_without_a_compiler_amaranth_takes_over(folder, monkeypatch):
    trains = "[{ axles_m = [0, 2], at_s = 0, speed_kmh = 300 }]"
    Path("tiny.toml").write_text(f"{TINY}train = {trains}")
    monkeypatch.delenv("CXX", raising=False)
    monkeypatch.setenv("PATH", str(folder / "absent"))
    ran = subprocess.run([*COMMAND, "verify", "tiny.toml", "--json"], capture_output=True)
    report = json.loads(ran.stdout)
    assert (report["engine"], report["scenarios"][0]["agrees"]) == ("amaranth", True)
    assert ran.stderr.startswith(b"crossbuck: no C++ compiler was found")


@pytest.mark.filterwarnings("ignore:no C")
@pytest.mark.parametrize("variable", ["CXX", "PATH"])
def test_without_a_compiler_the_acceptance_suite_is_refused(variable, cli, folder, monkeypatch):
    monkeypatch.delenv("CXX", raising=False)
    monkeypatch.setenv(variable, str(folder / "absent"))
    assert Setup("cocotb").available().engine == "amaranth"
    Path("bare.toml").write_text(TINY)
    bare = cli("verify", "bare.toml")
    assert (bare.status, "takes hours without one" in bare.err) == (3, True)


def programs(session):
    """The names of the live processes in a session."""
    names = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            head, _, tail = path.read_text().rpartition(")")
            state, _, _, its_session, *_ = tail.split()
            if int(its_session) == session and state != "Z":
                names.append(head.partition("(")[2])
    return names


def soon(holds, within_s):
    deadline_s = time.monotonic() + within_s
    while not holds() and time.monotonic() < deadline_s:
        time.sleep(0.1)
    return holds()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("send", "number", "jobs"),
    [(os.killpg, signal.SIGINT, 2), (os.kill, signal.SIGTERM, 1)],
    ids=["Ctrl-C", "terminated"],
)
def test_an_interrupt_leaves_nothing_running_or_written(send, number, jobs, short, folder):
    crossbuck.verify(short)  # so that the wait below is not for a build
    short.write_text(short.read_text().replace("at_s = 0.5", "count = 200\nevery_s = 60"))
    run = subprocess.Popen(
        [*COMMAND, "verify", short, short, "--jobs", str(jobs), "--junit", "junit.xml"],
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A shell starts its background jobs with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        assert soon(lambda: programs(run.pid).count("crossbuck_bench") == jobs, within_s=40), (
            programs(run.pid)
        )
        send(run.pid, number)
        assert run.wait(20) == 130
        assert soon(lambda: not programs(run.pid), within_s=10), programs(run.pid)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)
    assert b"Traceback" not in run.communicate()[1]
    assert list(folder.iterdir()) == [folder / short]

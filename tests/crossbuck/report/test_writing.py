"""The report's commands and data, without a browser."""

import json
from itertools import accumulate
from pathlib import Path

import pytest

import crossbuck
from crossbuck.report.packing import pack_waves
from crossbuck.report.section import section
from twin.trace import Trace, Wave


def outcomes(tables):
    [result] = crossbuck.simulate(tables).scenarios
    return {each.alternative.label: each for each in section(result).outcomes}


def test_a_failure_is_written_and_the_json_stays_alone(cli, unsafe):
    ran = cli("simulate", unsafe, "--html", "out/report.html", "--json")
    assert (ran.status, json.loads(ran.out)["ok"]) == (1, False)
    assert "Fail: " in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["simulate", "verify", "plan", "faults"])
def test_a_scenario_is_never_written_over(cli, short, command):
    before = short.read_text()
    assert cli(command, short, "--html", short).status == 2
    assert short.read_text() == before


def test_a_scenario_with_no_train_has_a_report(tmp_path):
    crossbuck.write_report(crossbuck.simulate({}), tmp_path / "empty.html")
    assert "Pass, but " in (tmp_path / "empty.html").read_text(encoding="utf-8")


def test_each_policy_gives_what_its_own_scenario_would():
    site, trains = {"extra_traps_m": [500, 250]}, [{"name": "slow", "speed_kmh": 45}]
    for policy, outcome in outcomes({"site": site, "train": trains}).items():
        [alone] = crossbuck.simulate({"site": site | {"policy": policy}, "train": trains}).scenarios
        assert outcome.measures == {"slow": alone.trains[0].warning_s}
        assert outcome.figures["shortest warning (s)"] == alone.trains[0].warning_s


def test_a_policy_that_cannot_be_compared_says_why():
    assert "too short" in outcomes({"site": {"approach_m": 300}})["guarded"].alternative.refused
    jumper = {"fault": [{"kind": "jumper", "relay": "AXC"}]}
    assert "fault 1" in outcomes(jumper)["guarded"].alternative.refused


def test_the_barrier_turns_round_where_the_twins_does():
    presses = [{"kind": "test-switch", "at_s": at_s, "for_s": at_s + 8} for at_s in (1, 11)]
    [result] = crossbuck.simulate({"action": presses}).scenarios
    points = section(result).picture.road.barrier
    [(down_s, _)] = result.twin["barrier_down"].spans()
    assert next(time_s for time_s, share in points if share == 1) == pytest.approx(down_s)
    assert points[-1] == (pytest.approx(result.twin["barrier_up"].times_s[-1]), 0)


def test_a_long_wave_keeps_the_edges_around_the_focus():
    wave = Wave(0, [float(n) for n in range(1, 101)], [n % 2 for n in range(1, 101)])
    packed = pack_waves(Trace({"w": wave}, 101), ["w"], focus_s=50, most=4)["w"]
    assert list(accumulate(packed["steps"])) == [480_000, 490_000, 500_000, 510_000]
    assert (packed["initial"], packed["from_s"], packed["to_s"]) == (1, 47, 52)

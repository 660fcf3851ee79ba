import json
import re
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import crossbuck
from crossbuck.jobs.verify.shrink import shrink

pytestmark = pytest.mark.usefixtures("sound_hdl")


def outcome(result):
    return result.random, [
        replace(each, wall_s=0, scenario=each.scenario.tables) for each in result.scenarios
    ]


def test_exactly_the_trains_asked_for_are_run_and_covered(cli, short):
    ran = cli("verify", short, "--random", 17, "--seed", 3, "--jobs", 1, "--json")
    assert ran.status == 0, ran.out
    report = json.loads(ran.out)
    assert sum(len(each["trains"]) for each in report["scenarios"]) == 17
    coverage = report["random"].pop("coverage")
    assert report["random"].pop("unlisted") == {"scenarios": 0, "trains": 0}
    assert report["random"] == {"seed": 3, "trains": 17, "shrunk": None, "lanes": False}
    assert coverage["is timed"] + coverage["cannot be timed"] == 17


def test_a_point_that_no_train_hit_is_listed(short):
    assert 0 in crossbuck.verify(short, random=1).random.coverage.values()


def test_the_seed_alone_decides_the_result(short):
    first = outcome(crossbuck.verify(short, random=6, seed=5, jobs=1))
    assert outcome(crossbuck.verify(short, random=6, seed=5, jobs=2)) == first
    assert (
        outcome(crossbuck.verify(short, random=6, seed=6, jobs=1))[0].coverage != first[0].coverage
    )


def test_a_rare_bug_is_shrunk_to_a_file_that_replays_it(short, capfd):
    bug = 'assign led1 = leds[0] ^ (t1_b_axles == 13); initial $display("hello");'
    core = crossbuck.export(short, out="core.v").read_text()
    Path("mine.v").write_text(re.sub(r"assign led1 = .*;", bug, core))
    assert crossbuck.verify(short, rtl="mine.v", engine="native").ok
    out, err = capfd.readouterr()
    assert (out, "hello" in err) == ("", True)  # standard output is kept for JSON

    result = crossbuck.verify(short, rtl="mine.v", random=8, seed=3, jobs=1)
    assert not result.ok
    [train] = tomllib.loads(result.random.shrunk.read_text())["train"]
    assert "changes" not in train
    [replay] = crossbuck.verify(result.random.shrunk, rtl="mine.v", engine="native").scenarios
    assert replay.disagreement.signal == "led1"
    assert "twin_led1" in replay.waves.read_text()
    assert crossbuck.verify(result.random.shrunk, engine="native").ok


def test_shrinking_drops_and_rounds_all_but_what_is_kept():
    site = {"approach_m": 123.4}
    trains = [{"kmh": 12.3}, {"kmh": 87.654, "side": "B"}, {"kmh": 5.5}]

    def fails(tables):
        return any(87 < train.get("kmh", 0) < 89 for train in tables.get("train", []))

    small = shrink({"site": {**site, "sensor_m": 0.1}, "train": trains}, fails, keep={"site": site})
    assert small == {"site": site, "train": [{"kmh": 88}]}


@pytest.mark.campaign
def test_two_thousand_random_trains_agree_on_the_papers_site(folder):
    result = crossbuck.verify(random=2000)
    assert {each.name: each.problems for each in result.scenarios if not each.ok} == {}
    assert all(result.random.coverage.values())

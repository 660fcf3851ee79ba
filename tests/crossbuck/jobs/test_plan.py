import json
from dataclasses import replace
from math import sqrt
from pathlib import Path
from statistics import fmean

import pytest
from typer.testing import CliRunner

import crossbuck
from crossbuck.cli import app
from crossbuck.jobs.plan.placement import place
from crossbuck.jobs.plan.runs import lead_s, passage
from crossbuck.jobs.plan.steady import call_distance_m
from crossbuck.jobs.plan.study import Study

SPEEDS_KMH = (30, 45, 60, 80, 100, 130)
GUARDED = {"site": {"policy": "guarded", "extra_traps_m": [750, 550, 370]}}
SHORT = '[site]\napproach_m = 500\n[[train]]\nstock = "railcar"\nspeed_kmh = 72\n'


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    return crossbuck.plan(worst=tmp_path_factory.mktemp("paper") / "worst.toml")


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    return crossbuck.plan(GUARDED, traps=4, worst=tmp_path_factory.mktemp("guarded") / "worst.toml")


def curve(plan, policy):
    return next(each for each in plan.curves if each.policy == policy)


def study(tables):
    return Study.of(tables, crossbuck.load_scenario(tables).device)[0]


def test_steady_warnings_are_the_reference_values(paper, guarded):
    assert paper.speeds_kmh == SPEEDS_KMH
    for plan, policy, expected_s, within_s in [
        (paper, "fixed-distance", [120, 80, 60, 45, 36, 27.7], 0.15),
        (paper, "fixed-time", [30, 30, 30, 30, 30, 27.7], 0.15),
        (paper, "limit", [32, 30, 30, 30, 30, 27.7], 0.01),
        # The reference model has a margin of 1 s, and the controller of 0.52 s.
        (paper, "guarded", [75, 49, 37, 30, 30, 27.7], 1.3),
        (guarded, "guarded", [38, 32, 30, 30, 30, 27.7], 1.3),
    ]:
        assert curve(plan, policy).steady_s == pytest.approx(expected_s, abs=within_s), policy


def test_the_papers_policies_fare_worst_with_full_acceleration_from_the_trap(paper):
    speeds, top = [kmh / 3.6 for kmh in SPEEDS_KMH], 130 / 3.6
    runs_s = [
        2 * (sqrt(v**2 + 1000) - v) if top**2 - v**2 > 1000 else (1000 + (top - v) ** 2) / top
        for v in speeds
    ]
    late_s = [run_s - max(1000 / v - 30, 0) for run_s, v in zip(runs_s, speeds, strict=True)]
    assert curve(paper, "fixed-distance").worst_s == pytest.approx(runs_s, abs=0.15)
    assert curve(paper, "fixed-time").worst_s == pytest.approx(late_s, abs=0.15)


def test_the_search_drives_guarded_to_its_margin_and_no_further(paper, guarded):
    for plan in paper, guarded:
        assert all(20 < worst_s < 21 for worst_s in curve(plan, "guarded").worst_s[:4])
    assert guarded.ok
    assert not replace(guarded, worst=replace(guarded.worst, warning_s=19.9)).ok


def test_closed_time_ends_at_the_road_or_at_the_release_trap(paper):
    one_trap = curve(paper, "guarded")
    for each, closed_s, beyond_m in [
        (curve(paper, "limit"), curve(paper, "limit").closed_s, 210),
        (one_trap, one_trap.closed_no_setting_back_s, 210),
        (one_trap, one_trap.closed_s, 1213),
    ]:
        pairs = zip(each.steady_s, SPEEDS_KMH, strict=True)
        assert closed_s == pytest.approx([s + 3.6 * beyond_m / kmh for s, kmh in pairs], abs=1.5)


def test_the_worst_train_replays(paper, guarded):
    for plan in paper, guarded:
        replay = crossbuck.simulate(plan.worst_file)
        assert replay.ok
        assert replay.scenarios[0].trains[0].warning_s == plan.worst.warning_s
        assert plan.worst.warning_s <= min(curve(plan, plan.policy).worst_s)
    assert "min-warning" in paper.worst.scenario["expect"]
    assert guarded.worst.scenario["expect"] == []


def test_placed_traps_beat_the_reference_layout(guarded):
    assert len(guarded.placement.extra_traps_m) == 3
    assert guarded.placement.mean_closed_s < fmean(curve(guarded, "guarded").closed_s) - 10
    assert guarded.placement.band_closed_s < guarded.placement.mean_closed_s + 1


def test_traps_are_placed_for_the_files_own_stock_and_leave_room_for_the_release_head():
    site = {"setting_back_kmh": 25}
    placed = place(study({"site": site, "train": [{"stock": "railcar", "speed_kmh": 60}]}), 4)
    assert placed.mean_steady_s < 34  # The reference layout gives a railcar 43 s.
    assert min(place(study({"site": {"setting_back_kmh": 100}}), 2).extra_traps_m) >= 576 + 20


@pytest.mark.parametrize("stock", ["railcar", "emu", "ktx"])
@pytest.mark.parametrize("kmh", [9, 27, 50, 88, 130])
def test_the_formula_that_sifts_layouts_is_the_twins(stock, kmh):
    tables = {"site": {"policy": "guarded"}, "train": [{"stock": stock, "speed_kmh": kmh}]}
    crossing = crossbuck.load_scenario(tables).device
    axles_m = crossing.trains[0].axles_m
    called_m = call_distance_m(crossing.site, axles_m, kmh / 3.6, 1000) - axles_m[0]
    assert called_m / (kmh / 3.6) == pytest.approx(lead_s(tables), abs=0.2)


def test_traps_that_gain_nothing_still_fit_the_site():
    site = {"policy": "guarded", "approach_m": 80, "line_speed_kmh": 5}
    assert place(study({"site": site}), 4).extra_traps_m == [60, 40, 20]
    with pytest.raises(crossbuck.InputError, match="needs an approach of 80 m"):
        place(study({"site": {**site, "approach_m": 79}}), 4)


def test_a_timetable_is_thinned_and_says_so():
    trains = [{"axles_m": [0, n], "speed_kmh": 10 * n, "at_s": 900 * n} for n in range(1, 15)]
    found = study({"train": trains})
    assert [stock.length_m for stock in found.stock] == [1, 4, 7, 10, 14]
    assert {10, *SPEEDS_KMH} <= set(found.speeds_kmh) and max(found.speeds_kmh) == 130
    assert len(found.notes) == 3


def test_a_steady_train_that_raises_a_fault_gets_a_note():
    site = {"policy": "guarded", "line_speed_kmh": 45, "max_standing_s": 120}
    [note, *_] = crossbuck.plan({"site": site}).notes
    assert note == "At a steady 10 km/h, the 200 m train raises a fault: miscount"


def test_a_short_site_is_planned_without_guarded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lane.toml").write_text(SHORT + "[sizing]\nvehicle_m = 12\ncrossing_mps = 2\n")
    run = CliRunner().invoke(app, ["plan", "lane.toml", "--traps", "2", "--json"])
    data = json.loads(run.stdout)
    assert run.exit_code == 0 and data["format"] == 1 and data["placement"] is None
    assert 72 in data["speeds_kmh"]
    assert [c["policy"] for c in data["curves"]] == ["fixed-distance", "fixed-time", "limit"]
    sizing = data["sizing"]
    assert f"it needs {sizing['shortest_guarded_m']} m" in data["guarded_refused"]
    assert sizing["clearing_time_s"] == (2 * 3 + 12) / 2 + 3
    assert sizing["control_length_m"] == pytest.approx(12 * 130 / 3.6)
    assert sizing["assumed"] == ["stop_line_m", "track_spacing_m", "check_s"]
    assert (tmp_path / "build/lane-plan.png").read_bytes().startswith(b"\x89PNG")

    run = CliRunner().invoke(app, ["plan", "lane.toml", "--plot", "lane.svg"])
    assert "cannot be guarded" in run.stdout and "Wrote build/lane-worst.toml" in run.stdout
    assert "<svg" in (tmp_path / "lane.svg").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"worst": "./lane.toml"}, "lane.toml, which is an input"),
        ({"plot": "lane.txt"}, "must end in .png"),
        ({"plot": "x.png", "worst": "x.png"}, "a file each"),
        ({"traps": 0}, "1 to 4"),
        ({"traps": 5}, "1 to 4"),
    ],
)
def test_bad_options_write_nothing(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (file := tmp_path / "lane.toml").write_text(SHORT)
    with pytest.raises(crossbuck.InputError, match=message):
        crossbuck.plan(file, **options)
    assert list(tmp_path.iterdir()) == [file] and file.read_text() == SHORT


def test_a_warning_that_is_on_from_the_start_counts_from_there():
    """These relays warn from the track circuit, on which a slow train stands at time 0."""
    site = {"approach_m": 600, "line_speed_kmh": 80, "warning_s": 25}
    site["relays"] = str(Path(__file__).parents[3] / "examples/own/stick.relays")
    tables = {"site": site, "train": [{"stock": "railcar", "speed_kmh": 5}]}
    assert lead_s(tables) == passage(tables).warning_s > 400


def test_relay_times_are_said_to_be_left_out():
    site = {"approach_m": 100, "line_speed_kmh": 30, "warning_s": 3, "min_warning_s": 2}
    result = crossbuck.plan({"site": site, "relay": [{"name": "R1", "drop_s": 2}]})
    assert any("[[relay]]" in note for note in result.notes)

"""Runs that beat the released guarded logic or locked its road, and others of their kinds."""

from random import Random

import pytest

import crossbuck
from crossbuck.jobs.plan.sizing import size
from tests.crossbuck.devices.crossing.test_cases import GUARDED, STEADY, broken, case, run
from twin.crossing.heads import heads

pytestmark = pytest.mark.usefixtures("sound_hdl")

SOUND = [
    "short-vehicle-opposing-train",
    "display-overstates-setting-back",
    "last-axle-stops-on-head",
    "turn-back-with-wheel-on-head",
    "vehicle-leaves-the-rails",
]
RELEASED = GUARDED | {"setting_back_kmh": 25}


def stop(at_m, kmh, brake=0.9):
    """Comes to rest with the nose so far before the road."""
    return {"at_m": at_m + (kmh / 3.6) ** 2 / 2 / brake, "to_kmh": 0, "accel_mps2": brake}


def go(after_s, kmh):
    return {"after_s": after_s, "to_kmh": kmh, "accel_mps2": 0.5}


@pytest.mark.parametrize("swap", [False, True], ids=["A", "B"])
@pytest.mark.parametrize("name", SOUND[:4])
def test_no_rule_breaks_from_either_side(name, swap):
    tables = case(name)
    for train in tables["train"]:
        train["side"] = "AB"[(train.get("side") == "B") != swap]
    assert broken(**tables) == set()


@pytest.mark.campaign
@pytest.mark.parametrize("name", SOUND)
def test_the_gateware_agrees(name):
    assert crossbuck.verify(case(name), engine="native", jobs=1)


def test_a_train_on_the_other_track_that_may_set_back_cuts_the_display():
    tables = case("display-overstates-setting-back")
    tables["site"]["tracks"] = tables["train"][1]["track"] = 2
    assert broken(**tables) == set()


@pytest.mark.parametrize("seed", range(24))
def test_a_wheel_on_any_head_does_not_lock_the_road(seed):
    rng, axles_m = Random(seed), [2, 4.5, 17, 19.5]
    at_m = rng.choice(
        list(heads(crossbuck.load_scenario({"site": RELEASED}).device.site, "t1", "a").values())
    )
    axle_m = rng.choice(axles_m[1:] if at_m >= 1000 else axles_m)
    place_m = rng.choice([at_m, -10 - at_m + 0.075]) - axle_m + rng.uniform(-0.14, 0.07)
    changes = [stop(place_m, 10, brake=2), go(5, rng.choice([24, -24]))]
    result = run(site=RELEASED, train=[{"axles_m": axles_m, "speed_kmh": 10, "changes": changes}])
    assert [(alarm.cause, bool(alarm.cleared_s)) for alarm in result.alarms] == [
        ("stuck-head", True)
    ]
    assert (result.problems, result.twin["warning"].final) == ([], 0)


@pytest.mark.parametrize("head", ["a1_outer", "a2_inner", "b_road"])
def test_a_broken_wire_still_needs_a_sweep(head):
    fault = {"kind": "stuck", "head": head, "at_s": 1, "for_s": 2}
    assert run(site=GUARDED, fault=[fault]).alarms[0].cleared_s is None


def test_axles_left_behind_raise_an_alarm_though_other_trains_pass():
    tables = case("vehicle-leaves-the-rails")
    tables["site"]["max_standing_s"] = 300
    tables["train"] += [{**STEADY, "at_s": at_s} for at_s in (250, 550)]
    [alarm] = run(**tables).alarms
    assert (alarm.cause, alarm.cleared_s) == ("miscount", None)
    assert 300 < alarm.time_s - 120 < 310


def test_the_alarm_for_a_real_train_ends_when_it_has_gone():
    train = {**STEADY, "changes": [stop(-800, 80), go(100, 80)]}
    result = run(site=GUARDED | {"max_standing_s": 60}, train=[train])
    assert (result.alarms[0].cleared_s is not None, result.twin["warning"].final) == (True, 0)


@pytest.mark.parametrize("head", ["a1_outer", "b1_inner"])
def test_two_heads_that_count_on_one_tick_agree_after_a_lost_pulse(head):
    site = {"policy": "guarded", "approach_m": 150, "line_speed_kmh": 60, "min_warning_s": 4}
    files = [
        {
            "site": site,
            "train": [{"axles_m": [nose_m + each for each in (0, 3, 10, 13)], "speed_kmh": kmh}],
            "fault": [{"kind": "missing", "head": head, "at_s": at_s}],
        }
        for nose_m, kmh in [(0.11, 50), (1.3, 47), (2.7, 53), (0.4, 59)]
        for at_s in (0, 5.5)
    ]
    result = crossbuck.verify(*files, engine="native", jobs=1)
    assert [each.disagreement for each in result.scenarios] == [None] * len(files)


def test_a_train_that_parts_is_outside_the_envelope():
    result = run(**case("train-parts-in-the-trap"))
    assert [train.inside_envelope for train in result.trains] == [True, False]
    assert any("must not part" in note for note in result.notes)


def test_a_train_that_closes_up_over_the_trap_is_outside_the_envelope():
    trains = [{"axles_m": [1, 3], "speed_kmh": kmh} for kmh in (36, 72)]
    for gap_m, inside in (30.2, False), (32, True):  # It gains 1.5 m between the two heads.
        trains[1]["at_s"] = 5 + (gap_m + 2) / 10
        trains[1]["changes"] = [{"after_s": 0.2, "to_kmh": 30, "accel_mps2": 3}]
        assert run(site=GUARDED, train=trains).trains[1].inside_envelope == inside


def test_a_release_head_opens_the_road_behind_a_train_at_a_station():
    tables = case("station-beyond-the-road")
    assert run(**tables).road.closed_s > 150
    tables["site"]["setting_back_kmh"] = 25
    assert run(**tables).road.closed_s < 42


@pytest.mark.parametrize("past_m", [150, 175, 200, 390, 600])
def test_setting_back_at_the_limit_is_protected_from_anywhere(past_m):
    train = {**STEADY, "changes": [stop(-past_m - 10, 80), go(30, -25)]}
    result = run(site=RELEASED, train=[train])
    assert (result.problems, result.alarms, len(result.trains[0].visits)) == ([], [], 2)


def test_setting_back_faster_is_a_fault_and_outside_the_envelope():
    result = run(site=RELEASED, train=[{**STEADY, "changes": [stop(-300, 80), go(30, -27)]}])
    assert [alarm.cause for alarm in result.alarms] == ["overspeed"]
    assert "it sets back at 27 km/h, and the most is 25" in result.notes[0]


@pytest.mark.parametrize("track", [1, 2])
def test_the_road_is_held_rather_than_opened_for_a_moment(track):
    tables = case("road-opens-for-a-moment")
    tables["site"]["tracks"] = tables["train"][1]["track"] = track
    assert run(**tables).road.shortest_open_s < 1
    tables["site"]["min_open_s"] = 10
    result = run(**tables)
    assert (result.problems, result.road.closures) == ([], 1)


@pytest.mark.parametrize("enough", [True, False])
def test_the_approach_that_plan_gives_guarantees_the_opening(enough):
    site = {"policy": "guarded", "min_open_s": 10, "setting_back_kmh": 25, "tracks": 2}
    loaded = crossbuck.load_scenario({"site": site}).device.site
    site["approach_m"] = size(loaded, {}, []).opening_approach_m - 40 * (not enough)
    fast = {"stock": "railcar", "speed_kmh": 130}
    opens_s = run(site=site, train=[fast]).twin["warning"].times_s[1]
    found = set()
    for after_s in -8, -3, -0.5, 0, 0.3, 2:
        found |= broken(site=site, train=[fast, {**fast, "track": 2, "at_s": opens_s + after_s}])
    assert found == (set() if enough else {"min-open"})


@pytest.mark.parametrize(("kmh", "inside"), [(25, True), (40, False)])
def test_the_limit_holds_once_past_the_road_head_though_short_of_the_road(kmh, inside):
    back = [go(2, -30), {"after_s": 30, "to_kmh": 0, "accel_mps2": 1}, go(2, kmh)]
    train = {"axles_m": [1, 3], "speed_kmh": 40, "changes": [stop(3, 40), *back]}
    result = run(site=RELEASED, train=[train])
    assert (result.trains[0].inside_envelope, not result.alarms) == (inside, inside)


@pytest.mark.parametrize("name", ["lit-while-a-train-leaves", "display-handed-on"])
def test_the_last_led_is_not_owed_to_a_train_that_it_never_stood_for(name):
    assert broken(**case(name)) == set()


def test_nor_if_the_train_that_backs_out_has_been_over_the_road_before():
    tables = case("display-handed-on")
    backs_out, *others = tables["train"]
    through = [{"at_m": -1050, "to_kmh": 0, "accel_mps2": 5}, go(1, -40)]
    out_again = [go(12, 0) | {"accel_mps2": 0.85}, go(1, 130) | {"accel_mps2": 0.33}]
    backs_out |= {"side": "A", "at_s": 5, "speed_kmh": 100, "changes": through + out_again}
    for train in others:
        train["at_s"] += 42
    assert broken(**tables) == set()


def test_a_train_that_goes_through_and_comes_in_again_is_no_false_display():
    again = [stop(-1100, 80), go(5, -40), {"after_s": 60, "to_kmh": 0, "accel_mps2": 1}, go(30, 80)]
    result = run(site=GUARDED, train=[{**STEADY, "changes": again}])
    assert (result.problems, result.twin["arrow_b"].values) == ([], [1, 0])


def test_a_slow_site_agrees_strictly_though_its_speeds_are_rounded():
    site = {"policy": "guarded", "line_speed_kmh": 20, "directions": ["A"]}
    tables = {"site": site, "train": [{"stock": "freight", "speed_kmh": 5.5}]}
    [result] = crossbuck.verify(tables, engine="native").scenarios
    assert result.ok
    assert result.margins["t1_xc"].worst_s > 0.0012


FOUND = ["race-won-then-late", "race-won-then-lost", "two-counts-at-one-instant"]
FOUND += ["false-wheel-during-a-reading", "first-axle-missed-at-a-tie", "lit-just-before-a-step"]


@pytest.mark.parametrize("name", FOUND)
def test_the_gateware_agrees_on_what_random_traffic_found(name):
    assert crossbuck.verify(case(name), engine="native", jobs=1).scenarios[0].agrees


@pytest.mark.parametrize(("policy", "spacing_m"), [("guarded", 3), ("fixed-time", 2.5)])
def test_the_slowest_speed_that_is_timed_is_right_to_the_tick(policy, spacing_m):
    """The limit lies between two ticks. These trains read as the one or the other."""
    site = {"policy": policy, "head_spacing_m": spacing_m}
    train = {"stock": "railcar", "speed_kmh": 4.95}
    train["changes"] = [{"after_s": 5, "to_kmh": 100, "accel_mps2": 0.5}]
    scenarios = [{"site": site, "train": [train | {"at_s": 1 + n * 2e-5}]} for n in range(5)]
    assert all(
        each.agrees for each in crossbuck.verify(scenarios, engine="native", jobs=1).scenarios
    )

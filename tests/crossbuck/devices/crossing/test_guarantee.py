"""The guarded policy's figures, measured from the gateware."""

from collections import Counter
from math import ceil
from statistics import mean

import pytest

import crossbuck
from crossbuck.inputs.speedlog import read_speed_log
from tests.crossbuck.devices.crossing.beater import search

ONE_TRAP = {"policy": "guarded"}
FOUR_TRAPS = {"policy": "guarded", "extra_traps_m": [750, 550, 370]}
BOTH = pytest.mark.parametrize("site", [ONE_TRAP, FOUR_TRAPS], ids=["one-trap", "four-traps"])
TEN_CARS = [20 * car + axle_m for car in range(10) for axle_m in (2, 4.1, 15.9, 18)]


def run(site, trains, jobs=1):
    scenarios = [{"site": site, "train": [train]} for train in trains]
    results = crossbuck.verify(*scenarios, engine="native", jobs=jobs).scenarios
    assert [(result.problems, result.alarms) for result in results] == [([], [])] * len(trains)
    return [result.trains[0] for result in results]


def alarms_are_due(attempt):
    """Only a wheel that covers a head for 1 s is a fault, which takes a speed under 0.81 km/h."""
    stands = min(change["to_kmh"] for change in attempt.train["changes"]) < 0.81
    return set(attempt.alarms) <= ({"stuck-head"} if stands else set())


def is_a_dead_heat(site, train):
    """An old deadline and a fresh measurement can fall within one tick of each other.

    The gateware rounds down, so its deadline may win where the twin's does not. That is so only if
    the gateware's edge is the earlier, and trains a hair slower and faster both agree.
    """
    trains = [{**train, "speed_kmh": train["speed_kmh"] * share} for share in (1, 0.998, 1.002)]
    scenarios = [{"site": site, "train": [each]} for each in trains]
    this, *neighbours = crossbuck.verify(*scenarios, engine="native", jobs=1).scenarios
    return this.disagreement.gateware == 0 and all(each.agrees for each in neighbours)


def assert_unbeaten(site, attempts):
    shortest = min(attempts, key=lambda each: each.warning_s)
    boldest = max(attempts, key=lambda each: each.excess_s)
    print(
        f"\n{len(attempts)} trains: least warning {shortest.warning_s:.3f} s; the display came "
        f"within {-boldest.excess_s:.4f} s of overstating; "
        f"{sum(each.sampled for each in attempts)} close decisions; "
        f"{sum(not each.agrees for each in attempts)} disagreements; "
        f"alarms {dict(Counter(cause for each in attempts for cause in each.alarms))}"
    )
    assert shortest.warning_s >= 20, shortest.train
    assert boldest.excess_s <= 0, boldest.train
    assert [(each.broken, each.train) for each in attempts if each.broken] == []
    assert [(each.alarms, each.train) for each in attempts if not alarms_are_due(each)] == []
    assert [e.train for e in attempts if not e.agrees and not is_a_dead_heat(site, e.train)] == []


@pytest.mark.parametrize(("site", "most_s"), [(FOUR_TRAPS, 33), (ONE_TRAP, 41.5)])
def test_steady_trains_get_a_short_warning_and_a_useful_countdown(site, most_s):
    speeds_kmh = [30, 45, 60, 80, 100, 130]
    trains = run(site, [{"axles_m": TEN_CARS, "speed_kmh": kmh} for kmh in speeds_kmh])
    print("\n", [round(train.warning_s, 2) for train in trains])
    assert mean(train.warning_s for train in trains) <= most_s
    for train in trains:
        lit = [count for _, count in train.display]
        assert lit == sorted(lit, reverse=True)
        assert (lit[0] - 1) * 3 >= 20 - 3
        assert train.overstated_s == 0


@BOTH
def test_the_recorded_run_is_warned_for_from_every_start(site, shared_data):
    path = shared_data / "runs" / "belgium-28876.csv"
    starts_s = range(0, ceil(read_speed_log(path)[-1][0]), 10)
    trains = run(site, [{"trace": str(path), "trace_from_s": start_s} for start_s in starts_s])
    print(f"\n{len(trains)} starts: least warning {min(train.warning_s for train in trains):.2f} s")
    assert min(train.warning_s for train in trains) >= 20
    assert {train.overstated_s for train in trains} == {0}


def test_the_search_beats_the_papers_controller_at_once():
    attempts = search({}, generations=2, size=9, jobs=1)
    assert min(each.warning_s for each in attempts) < 0
    assert any("display-honest" in each.broken for each in attempts)


@BOTH
def test_a_short_search_finds_nothing(site):
    assert_unbeaten(site, search(site, generations=3, size=12, jobs=1))


@pytest.mark.campaign
@BOTH
def test_ten_thousand_trains_find_nothing(site):
    assert_unbeaten(site, search(site, generations=40, size=250))


@pytest.mark.campaign
@pytest.mark.parametrize(
    "site", [FOUR_TRAPS, {**ONE_TRAP, "tracks": 2}], ids=["four-traps", "two-tracks"]
)
def test_random_traffic_keeps_every_rule(site):
    result = crossbuck.verify({"site": site}, random=500)
    assert [each.problems for each in result.scenarios if not each.ok] == []
    assert all(result.random.coverage.values())

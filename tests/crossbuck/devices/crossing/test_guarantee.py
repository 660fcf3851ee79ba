"""The guarded policy's figures, measured from the gateware."""

from math import ceil
from statistics import mean

import pytest

import crossbuck
from crossbuck.inputs.speedlog import read_speed_log

pytestmark = pytest.mark.usefixtures("sound_hdl")

ONE_TRAP = {"policy": "guarded"}
FOUR_TRAPS = {"policy": "guarded", "extra_traps_m": [750, 550, 370]}
BOTH = pytest.mark.parametrize("site", [ONE_TRAP, FOUR_TRAPS], ids=["one-trap", "four-traps"])
TEN_CARS = [20 * car + axle_m for car in range(10) for axle_m in (2, 4.1, 15.9, 18)]


def run(site, trains, jobs=1):
    scenarios = [{"site": site, "train": [train]} for train in trains]
    results = crossbuck.verify(*scenarios, engine="native", jobs=jobs).scenarios
    assert [(result.problems, result.alarms) for result in results] == [([], [])] * len(trains)
    return [result.trains[0] for result in results]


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
    starts_s = range(0, ceil(read_speed_log(path).rows[-1][0]), 10)
    trains = run(site, [{"trace": str(path), "trace_from_s": start_s} for start_s in starts_s])
    print(f"\n{len(trains)} starts: least warning {min(train.warning_s for train in trains):.2f} s")
    assert min(train.warning_s for train in trains) >= 20
    assert {train.overstated_s for train in trains} == {0}


def test_a_release_head_keeps_the_mean_closure_under_55_s():
    site = FOUR_TRAPS | {"setting_back_kmh": 25}
    scenarios = [
        {"site": site, "train": [{"axles_m": TEN_CARS, "speed_kmh": kmh}]}
        for kmh in (30, 45, 60, 80, 100, 130)
    ]
    result = crossbuck.verify(*scenarios, engine="native", jobs=1)
    closed_s = [each.road.closed_s for each in result.scenarios]
    print("\n", [round(each_s, 1) for each_s in closed_s], mean(closed_s))
    assert result
    assert mean(closed_s) <= 55


@pytest.mark.campaign
@pytest.mark.parametrize(
    "site", [FOUR_TRAPS, {**ONE_TRAP, "tracks": 2}], ids=["four-traps", "two-tracks"]
)
def test_random_traffic_keeps_every_rule(site):
    result = crossbuck.verify({"site": site}, random=500)
    assert [each.problems for each in result.scenarios if not each.ok] == []
    assert all(result.random.coverage.values())

"""A brief run of the twin leaves waves out, and must change none of the others."""

from dataclasses import replace
from random import Random

import pytest

import crossbuck
from crossbuck.devices.acceptance import acceptance_suite
from crossbuck.devices.reference import run_twin
from tests.crossbuck.devices.crossing.test_random_sites import draw_site
from twin.crossing.brief import counted_axles
from twin.crossing.display import INNER

LEFT_OUT = ("_far", "_near", "_axles", "lamp_left", "lamp_right", *INNER)


def pulses_saved(device):
    """Checks that the two runs are alike, and gives the share of the pulses that were left out."""
    whole, brief = run_twin(device).trace, run_twin(device.brief).trace
    assert brief.end_s == whole.end_s
    for name, wave in whole.waves.items():
        assert name.endswith(LEFT_OUT) or brief[name] == wave, name
    full, short = device.judge(whole), device.judge(brief)
    assert replace(short, trains=()) == replace(full, trains=())
    assert [replace(row, axles=0) for row in short.trains] == [
        replace(row, axles=0) for row in full.trains
    ]
    made, kept = (
        sum(len(wave.times_s) for name, wave in trace.waves.items() if name.endswith("_near"))
        for trace in (whole, brief)
    )
    return 1 - kept / made if made else 0


def one_train(policy, site=(), **train):
    train = {"stock": "railcar", "speed_kmh": 60, "at_s": 100} | train
    if "axles_m" in train:
        del train["stock"]
    tables = {"site": {"policy": policy, **dict(site)}, "train": [train]}
    return crossbuck.load_scenario(tables).device


def test_on_random_sites_and_traffic():
    saved = []
    for seed in range(40):
        site, rng = crossbuck.load_scenario(draw_site(seed)), Random(seed)
        saved.append(
            pulses_saved(crossbuck.load_scenario(site.device.draw(site.tables, rng, 2)).device)
        )
    assert {0, 1} < set(saved)  # none of the trains, all of them, and some


def test_on_the_failures_and_odd_trains_of_an_acceptance_suite():
    site = crossbuck.load_scenario({"site": {"policy": "guarded"}})
    cases = [each.device for each, _ in acceptance_suite(site, strict=True)]
    assert {0, 1} <= {pulses_saved(case) for case in cases if case.brief is not case}


@pytest.mark.parametrize("policy", ["fixed-time", "guarded"])
@pytest.mark.parametrize(
    ("train", "saved"),
    [
        ({}, 1),
        ({"site": {"channels": 2}, "speed_kmh": 130}, 1),
        ({"at_s": 0}, 0),  # It is in the site before the logic listens.
        ({"speed_kmh": 0.7}, 0),  # One wheel covers a head for over a second.
        ({"speed_kmh": 1, "axles_m": [1, 4.2, 7.4]}, 0),  # The trap's two heads take turns.
    ],
    ids=str,
)
def test_only_a_train_that_cannot_look_like_a_stuck_head_is_told_by_the_axle(policy, train, saved):
    assert pulses_saved(one_train(policy, **train)) == saved


@pytest.mark.parametrize("policy", ["fixed-time", "fixed-distance"])
@pytest.mark.parametrize("speed_kmh", [5, 12, 40, 130])
@pytest.mark.parametrize("gap_s", [19, 23])
def test_the_papers_controller_needs_only_some_axles_of_a_long_train(policy, speed_kmh, gap_s):
    """A wheel that follows the last axle is the same train's for 20 s."""
    axles_m = [15.0 * car + axle_m for car in range(40) for axle_m in (2, 11)]
    device = one_train(policy, {"approach_m": 100}, axles_m=axles_m, speed_kmh=speed_kmh)
    assert pulses_saved(device) == 1
    assert speed_kmh < 12 or len(counted_axles(device.site, device.trains[0])) < 30

    straggler = [*axles_m, axles_m[-1] + gap_s * speed_kmh / 3.6]
    pulses_saved(one_train(policy, {"approach_m": 100}, axles_m=straggler, speed_kmh=speed_kmh))


@pytest.mark.parametrize("policy", ["fixed-time", "fixed-distance"])
@pytest.mark.parametrize("gap_s", [19.9, 20.2])
def test_the_gap_to_the_next_train_counts_from_the_last_axle(policy, gap_s):
    axles_m = [15.0 * car + axle_m for car in range(10) for axle_m in (2, 11)]
    next_s = 100 + (axles_m[-1] - axles_m[0] + 3) / 25 + gap_s  # past the inner head
    trains = [{"axles_m": axles_m, "speed_kmh": 90, "at_s": at_s} for at_s in (100, next_s)]
    site = {"policy": policy, "approach_m": 100, "warning_s": 3, "min_warning_s": 2}
    device = crossbuck.load_scenario({"site": site, "train": trains}).device
    assert pulses_saved(device) == 1
    assert len(run_twin(device.brief).trace["t1_axc"].changes()) == (4 if gap_s > 20 else 2)


@pytest.mark.parametrize(
    ("site", "train", "counted"),
    [
        ({}, {}, 21),
        ({"setting_back_kmh": 2}, {}, 42),  # Its release head stands close to the road.
        ({"max_standing_s": 60}, {"speed_kmh": 30}, 80),  # It stays long enough to be a stray.
    ],
    ids=["plain", "short-section", "overstays"],
)
def test_guarded_counts_the_axles_that_keep_its_sections_occupied(site, train, counted):
    axles_m = [20.0 * car + axle_m for car in range(20) for axle_m in (2, 4.1, 15.9, 18)]
    device = one_train("guarded", site, axles_m=axles_m, **train)
    assert pulses_saved(device) == 1
    assert len(counted_axles(device.site, device.trains[0])) == counted

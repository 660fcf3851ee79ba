"""Gateware and twin agree on random traffic, and `verify` notices when they do not."""

import re
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
from amaranth import Signal

import crossbuck
from crossbuck.devices.crossing.device import Crossing
from hdl.crossing.core import CrossingCore

SHORT = {"approach_m": 100, "warning_s": 3}
SITES = {
    "track-circuit": SHORT,
    "point-detector": SHORT | {"detection": "point-detector"},
    "two-tracks": SHORT | {"tracks": 2, "head_spacing_m": 1.5, "wiring": "repeaters"},
}


def random_site(random):
    return {
        "approach_m": random.uniform(40, 250),
        "head_spacing_m": random.uniform(1.5, 3),
        "road_width_m": random.uniform(4, 20),
        "warning_s": random.uniform(1, 6),
        "tracks": random.choice([1, 2]),
        "detection": random.choice(["track-circuit", "point-detector"]),
        "policy": random.choice(["fixed-time", "fixed-time", "fixed-distance"]),
    }


def random_train(random, site, at_s):
    axles_m = [random.uniform(0, 4)]
    for _ in range(random.randint(1, 7)):
        axles_m.append(axles_m[-1] + random.choice([1.8, 3.0, random.uniform(1, 15)]))
    change = {
        "after_s": random.uniform(0, 3),
        "to_kmh": random.choice([1, 1, -1]) * random.uniform(60, 200),
        "accel_mps2": random.uniform(5, 20),  # far above a real train's, to keep the run short
    }
    return {
        "axles_m": axles_m,
        "side": random.choice("AB"),
        "track": random.randint(1, site.get("tracks", 1)),
        "at_s": at_s,
        "speed_kmh": random.uniform(*random.choice([(40, 130), (130, 350)])),
        "changes": random.choice([[], [change]]),
    }


def random_traffic(random, site):
    """Up to three trains that do not collide."""
    while True:
        times_s = [6 * number + random.uniform(0, 4) for number in range(random.randint(1, 3))]
        trains = [random_train(random, site, at_s) for at_s in times_s]
        tables = {"site": site | {"crossing_class": 2}, "train": trains}
        if crossbuck.load_scenario(tables).device.possible:
            return tables


def assert_agreement(tables):
    result = crossbuck.verify(tables, engine="native").scenarios[0]
    assert result.agrees, (result.problems[0], tables)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("site", SITES)
def test_random_trains_agree(site, seed):
    assert_agreement(random_traffic(Random(f"{site} {seed}"), SITES[site]))


@pytest.mark.parametrize("seed", range(3))
def test_random_sites_agree(seed):
    random = Random(seed)
    assert_agreement(random_traffic(random, random_site(random)))


class LateCore(CrossingCore):
    """Takes the approach to be 1 m longer than it is: 40 ms late, which breaks no rule."""

    def __init__(self, *, approach_m, **others):
        super().__init__(approach_m=approach_m + 1, **others)


class StuckLedCore(CrossingCore):
    """LED 7 is not connected."""

    def port(self, name):
        return Signal() if name == "led7" else super().port(name)


@pytest.mark.parametrize(
    ("core", "line"),
    [
        (LateCore, r"t1_axc at 1\.6\d+ s: twin 0, gateware 1 \(the gateware's edge is 0\.04"),
        (StuckLedCore, r"led7 at 1\.\d+ s: twin 1, gateware 0 \(only the twin has this edge"),
    ],
    ids=["late", "stuck"],
)
def test_verify_fails_on_a_planted_bug(core, line, cli, short, monkeypatch):
    sound = Crossing.design.fget
    monkeypatch.setattr(Crossing, "design", property(lambda self: replace(sound(self), core=core)))
    ran = cli("verify", short, "--waves", "waves")
    assert ran.status == 1
    found = re.search(rf"^short: {line}.*; see (.*)$", ran.out, re.MULTILINE)
    assert found and Path(found[1]).is_file(), ran.out
    assert "0 of 1 scenarios pass; gateware and twin agree in 0" in ran.out

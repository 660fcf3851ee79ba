"""Random traffic on random lines, with awkward stock, hills and stops."""

from itertools import accumulate, pairwise
from random import Random
from typing import get_args

import pytest

import crossbuck
from twin.line.layout import System
from twin.line.traction import TRACTION
from twin.line.traffic import motion_of

DIVIDED = ("automatic", "cab", "distance-to-go", "moving-block")
SINGLE = ("token", "pilot", "pilot-telephone")
EITHER = ("automatic", "cab", "interlocked", "messenger")


def draw(rng, system):
    count = rng.randint(1, 6) if system in DIVIDED else 1
    blocks_m = [rng.choice([50, 200, 800, rng.uniform(50, 1500)]) for _ in range(count)]
    length_m = sum(blocks_m)
    single = system in SINGLE or (system in EITHER and rng.random() < 0.5)
    ends_m = sorted(rng.uniform(0, length_m) for _ in range(3))
    line = {
        "system": system,
        "working": "single" if single else "double",
        "blocks_m": blocks_m,
        "aspects": rng.randint(2, 6),
        "line_speed_kmh": rng.choice([30, 100, 350]),
        "sighting_m": rng.choice([20, 200, 2000]),
        "delay_s": rng.choice([0, 2, 60]),
        "margin_m": rng.choice([0, 50, 500]),
        "interval_s": rng.choice([0, 100]),
        "gradients": [
            {"from_m": a, "to_m": b, "per_mille": rng.choice([-60, -5, 0, 5, 25])}
            for a, b in pairwise(ends_m)
        ],
    }
    # Stops with the nose or the tail on a boundary, and where a signal would hold the train.
    places_m = [at_m + off_m for at_m in accumulate(blocks_m, initial=0) for off_m in (-10, 0, 100)]
    places_m = [at_m for at_m in [*places_m, *ends_m] if 0 < at_m < length_m]
    services = [
        {
            "stock": rng.choice(sorted(TRACTION)),
            "side": rng.choice("AB" if single else "A"),
            "at_s": rng.choice([0, rng.uniform(0, 300)]),
            "stops": [
                {"at_m": rng.choice(places_m), "dwell_s": rng.choice([0, 40])}
                for _ in range(rng.randint(0, 2))
            ],
            "coasts": [{"from_m": ends_m[0], "to_m": ends_m[2]}] * (rng.random() < 0.2),
            **rng.choice([{}, {"speed_kmh": 0}, {"top_kmh": 25}]),
            **rng.choice([{}, {"length_m": 100}]),
            **rng.choice([{}, {"brake_mps2": 0.1}, {"brake_mps2": 3}, {"free_running_s": 30}]),
        }
        for _ in range(4)
    ]
    return {"line": line, "service": services}


def check(system, seed):
    [result] = crossbuck.simulate(draw(Random(seed), system)).scenarios
    block = result.scenario.device
    assert [each for each in result.violations if each.rule in block.promises] == [], seed
    for service in block.services:
        motion = motion_of(result.twin, service)
        pieces = motion.pieces if motion else ()
        for a, b in pairwise(pieces):
            assert abs(a.position_at(b.start_s) - b.position_m) < 1e-3, seed
            assert 0 <= b.speed_mps <= service.top_mps + 1e-3, seed
        stands_m = [piece.position_m for piece in pieces if not piece.speed_mps]
        for at_m, _ in service.stops if "gets-through" in block.promises else ():
            run_m = block.line.from_a_m(service.side, at_m)
            assert any(abs(run_m - stand_m) < 0.011 for stand_m in stands_m), seed


@pytest.mark.parametrize("system", get_args(System))
def test_no_block_holds_two_trains_and_no_signal_or_stop_is_overrun(system):
    for seed in range(40 if system in DIVIDED else 8):
        check(system, seed)

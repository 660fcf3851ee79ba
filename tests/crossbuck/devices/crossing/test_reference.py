"""The published and recorded figures, from the gateware of the paper's site."""

import pytest

import crossbuck

pytestmark = pytest.mark.usefixtures("sound_hdl")

AWAY = [{"at_m": 1000, "to_kmh": 130, "accel_mps2": 0.5}]


def verified(**running):
    train = {"axles_m": [0, 2.1, 13.8, 15.9], "at_s": 1, **running}
    result = crossbuck.verify({"train": [train]}).scenarios[0]
    assert result.agrees, result.disagreement
    return result.trains[0], {violation.rule for violation in result.violations}


def about(seconds):
    return pytest.approx(seconds, abs=0.5)


def test_the_slow_train_gets_30_s_after_a_wait_of_30_s():
    train, broken = verified(speed_kmh=60)
    assert (train.warning_start_s - 1, train.warning_s) == (about(30), about(30))
    assert [lit for _, lit in train.display] == list(range(10, -1, -1))
    assert not broken


def test_the_fast_train_is_warned_of_at_once_and_outruns_the_display():
    train, broken = verified(speed_kmh=130)
    assert (train.warning_start_s - 1, train.warning_s) == (about(0), about(27.7))
    assert train.overstated_s == about(2.3)
    assert broken == {"display-honest"}


@pytest.mark.parametrize(("speed_kmh", "warning_s"), [(60, 8.2), (45, -7.0)])
def test_a_train_that_accelerates_after_the_trap(speed_kmh, warning_s):
    train, broken = verified(speed_kmh=speed_kmh, changes=AWAY)
    assert train.warning_s == about(warning_s)
    assert "min-warning" in broken


@pytest.mark.parametrize(("from_s", "warning_s"), [(0, 57.2), (100, 24.7), (330, 3.2), (360, -7.6)])
def test_the_recorded_train(from_s, warning_s, shared_data):
    train, broken = verified(trace=str(shared_data / "runs/belgium-28876.csv"), trace_from_s=from_s)
    assert train.warning_s == about(warning_s)
    assert ("min-warning" in broken) == (warning_s < 20)

import pytest
from pytest import approx

from tests.twin.bench import change, device, train
from twin.crossing.conflicts import collisions

PARKED = train(72, change(0, at_m=700))  # from 520 to 500 m short of the road


def touches_s(*trains):
    crossing = device(*trains, tracks=2)
    return [time_s for _, _, time_s in collisions(crossing.site, crossing.trains)]


@pytest.mark.parametrize(
    ("first", "second", "time_s"),
    [
        pytest.param(train(72), train(72, side="B"), 5 + 1008 / 20, id="head on"),
        pytest.param(train(36), train(72, at_s=27), 27 + 200 / 10, id="from behind"),
        pytest.param(train(72), train(72, at_s=5.5), 5.5, id="overlapping from the start"),
        pytest.param(PARKED, train(350, at_s=100), 100 + 483 / 97.2, id="through a parked train"),
        pytest.param(
            PARKED, train(72, change(0, at_m=719.99), at_s=100), 134, id="by 1 cm as it stops"
        ),
    ],
)
def test_trains_that_touch(first, second, time_s):
    assert touches_s(first, second) == [approx(time_s, abs=0.5)]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        pytest.param(train(72), train(72, side="B", track=2), id="other track"),
        pytest.param(train(72), train(72, at_s=7), id="close behind"),
        pytest.param(train(72), train(72, side="B", at_s=108), id="once the line is clear"),
        pytest.param(PARKED, train(72, change(0, at_m=721), at_s=100), id="stops 1 m short"),
    ],
)
def test_trains_that_do_not(first, second):
    assert touches_s(first, second) == []

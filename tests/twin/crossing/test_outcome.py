import pytest
from pytest import approx

from tests.twin.bench import change, run, train

TO_LINE_SPEED = change(130, 0.5, at_m=1000)
RELAYS_S = 0.2  # The reference values allow for no relay delay, and are rounded to 0.1 s.


@pytest.mark.parametrize(
    ("reference", "warning_s"),
    [
        (train(60), 30.0),
        (train(130), 27.7),
        (train(60, TO_LINE_SPEED), 8.2),
        (train(45, TO_LINE_SPEED), -7.0),
    ],
)
def test_reference_warnings(reference, warning_s):
    assert run(reference).trains[0].warning_s == approx(warning_s, abs=RELAYS_S)


@pytest.mark.parametrize(("from_s", "warning_s"), [(0, 57.2), (100, 24.7), (330, 3.2), (360, -7.6)])
def test_reference_warnings_of_the_recorded_train(shared_data, from_s, warning_s):
    log = str(shared_data / "runs" / "belgium-28876.csv")
    result = run({"axles_m": [0, 2.5], "trace": log, "trace_from_s": from_s})
    assert result.trains[0].warning_s == approx(warning_s, abs=RELAYS_S)


def test_the_papers_slow_train():
    [slow] = run(train(60)).trains
    assert (slow.axles, slow.measured_kmh, slow.arrival_s) == approx((4, 60, 65.18))
    assert slow.warning_start_s == approx(35.18, abs=RELAYS_S)
    assert slow.display[:10] == [(approx(35.18 + 3 * n, abs=RELAYS_S), 10 - n) for n in range(10)]


def test_the_papers_fast_train_is_promised_2_3_s_too_much():
    assert run(train(130)).trains[0].overstated_s == approx(2.3, abs=RELAYS_S)


def test_trains_inside_together_each_get_their_own_figures():
    first, second = run(train(100, stock="emu"), train(90, stock="ktx", at_s=32)).trains
    assert (first.axles, first.measured_kmh) == approx((16, 100))
    assert (second.axles, second.measured_kmh) == approx((46, 90))


def test_each_countdown_goes_to_its_own_train():
    for each in run(train(100), train(90, side="B", at_s=100)).trains:
        assert [lit for _, lit in each.display] == list(range(10, -1, -1))


def test_a_train_that_never_arrives_has_no_arrival_and_no_warning_time():
    [stopped] = run(train(72, change(0, at_m=900))).trains
    assert (stopped.arrival_s, stopped.warning_s, stopped.overstated_s) == (None, None, None)
    assert stopped.warning_start_s == approx(5 + 1003 / 20 - 30, abs=RELAYS_S)


def test_a_train_from_rest_is_counted_and_warned_for_but_has_no_speed():
    [starter] = run(train(0, change(200, 0.5, after_s=10))).trains
    assert (starter.axles, starter.measured_kmh) == (4, None)
    assert starter.arrival_s == approx(15 + (2 * 1003 / 0.5) ** 0.5)
    assert starter.warning_start_s == approx(6, abs=RELAYS_S)

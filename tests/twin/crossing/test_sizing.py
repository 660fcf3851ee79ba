import pytest
from pytest import approx

from twin.crossing.sizing import clearing_time_s, control_length_m


@pytest.mark.parametrize(("tracks", "metres"), [(1, 3 + 3 + 12), (3, 3 + 4 + 4 + 3 + 12)])
def test_clearing_time(tracks, metres):
    found_s = clearing_time_s(
        stop_line_m=3, track_spacing_m=4, tracks=tracks, vehicle_m=12, crossing_mps=2, check_s=5
    )
    assert found_s == metres / 2 + 5


def test_30_s_at_130_kmh_need_more_than_the_papers_1000_m():
    assert control_length_m(warning_s=30, line_speed_mps=130 / 3.6) == approx(1083.3, abs=0.1)

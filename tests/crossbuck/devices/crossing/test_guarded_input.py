import re

import pytest

import crossbuck

GUARDED = {"policy": "guarded"}


def refusal(**tables):
    with pytest.raises(crossbuck.InputError) as caught:
        crossbuck.load_scenario(tables)
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({}, ".kind: this key is required"),
        ({"kind": "stuk"}, ".kind: must be 'stuck'"),
        ({"kind": "stuck"}, ": a stuck fault needs the key head"),
        ({"kind": "restart", "for_s": 1}, ": a restart fault has no use for the key for_s"),
        ({"kind": "stuck", "head": "a1_iner"}, ".head: the site has no head 'a1_iner'; did you"),
        ({"kind": "stuck", "head": "a_road"}, ".head: the site has no head 'a_road'"),
        ({"kind": "missing", "head": "a1_inner", "count": 0}, ".count: must be greater"),
        ({"kind": "loss-of-shunt", "track": 2}, ".track: the site has no track 2"),
        ({"kind": "power-loss", "at_s": -1}, ".at_s: must be greater"),
        ({"kind": "jumper", "relay": "XC"}, ".relay: this site's circuit has no 'XC'; choose"),
        ({"kind": "welded", "relay": "SR", "feeds": "R9"}, ".feeds: this site's circuit has no"),
        ({"kind": "welded", "relay": "SR", "feeds": "R2"}, ".contact: SR has no front contact"),
    ],
)
def test_a_bad_fault(fault, message):
    assert f"fault[1]{message}" in refusal(fault=[fault])


@pytest.mark.parametrize(
    ("site", "action", "message"),
    [
        ({}, {"kind": "reset"}, 'kind: only policy = "guarded" has a reset'),
        (GUARDED, {"kind": "reset", "track": 2}, "track: the site has no track 2"),
        (GUARDED, {"kind": "test-switch", "track": 1}, "track: there is one test switch"),
    ],
)
def test_a_bad_action(site, action, message):
    assert f"action[1].{message}" in refusal(site=site, action=[{"at_s": 1, **action}])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"extra_traps_m": [990]}, "site.extra_traps_m: the trap at 990 m must be at least 20"),
        ({"extra_traps_m": [1200]}, "site.extra_traps_m: the trap at 1200 m"),
        ({"extra_traps_m": [500, 500]}, "site.extra_traps_m: the trap at 500 m"),
        ({"extra_traps_m": [5]}, "site.extra_traps_m[1]: must be greater"),
        ({"extra_traps_m": [800, 600, 400, 200]}, "site.extra_traps_m: must have at most 3"),
        ({"max_accel_mps2": 0}, "site.max_accel_mps2: must be greater"),
        ({"sensor_m": 1}, "site.sensor_m: must be less"),
        ({"wiring": "shared-release"}, 'needs detection = "point-detector"'),
    ],
)
def test_a_bad_site(keys, message):
    assert message in refusal(site=GUARDED | keys)


def test_guarded_has_no_555():
    assert "no 555" in refusal(site=GUARDED, display={"ra_ohm": 1e3, "rb_ohm": 1e5, "c_f": 1e-5})


@pytest.mark.parametrize("line_speed_kmh", [5, 47, 130, 350])
@pytest.mark.parametrize("max_accel_mps2", [0.05, 0.5, 5])
def test_a_short_site_is_told_the_least_length_that_is_accepted(line_speed_kmh, max_accel_mps2):
    site = GUARDED | {"line_speed_kmh": line_speed_kmh, "max_accel_mps2": max_accel_mps2}
    needed_m = int(re.search(r"it needs (\d+) m$", refusal(site=site | {"approach_m": 10}))[1])
    assert "too short" in refusal(site=site | {"approach_m": needed_m - 1})
    assert crossbuck.load_scenario({"site": site | {"approach_m": needed_m}}).device.design.pins

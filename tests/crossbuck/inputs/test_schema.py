from pathlib import Path

import pytest

import crossbuck
from crossbuck import InputError


def load(text):
    Path("a.toml").write_text(text)
    return crossbuck.load_scenario("a.toml").device


def test_keys_and_choices_may_be_in_any_case(folder):
    device = load('[Site]\nPOLICY="Fixed-Distance"\n[[Train]]\nName="KTX"\nside="b"\nSpeed_kmh=9')
    (train,) = device.trains
    assert (device.site.policy, train.name, train.side) == ("fixed-distance", "KTX", "b")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[site]\n[Site]", "'site' and 'Site' are one key"),
        ("Mill Lane\n[site]", "start a title or a remark with #"),
        ("[site]\nhead_spacing_m = 2,5\n", "write numbers with a decimal point"),
        ("[site]\napproach_m = 800 m\n", "give the number alone"),
        ("[site]\npolicy = guarded\n", "put text in quotes"),
        ("[site]\npolicy = \u201cguarded\u201d\n", "write straight quotes"),
        ("[site]\n\xa0tracks = 2\n", "no-break"),
        ('[[train]]\ntrace = "C:\\Users\\run.csv"\n', "write / in a path"),
    ],
)
def test_a_slip_is_refused_with_its_fix(text, message, folder):
    with pytest.raises(InputError, match=f"^a.toml: .*{message}"):
        load(text)

import json
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crossbuck
from crossbuck import InputError

TRAIN = "[[train]]\nspeed_kmh = 60\n"
CHANGE = TRAIN + "changes = [{ to_kmh = 0, accel_mps2 = 1, %s }]"
TRACE = '[[train]]\ntrace = "run.csv"\n'

MISTAKES = [
    ("[site", "not valid TOML: Expected ']'"),
    ("a = " + "[" * 5000, "not valid TOML: nested too deeply"),
    ("format = 2", "format: this release reads format 1, not 2"),
    ("[site]\naproach_m = 1", "site.aproach_m: unknown key; did you mean approach_m?"),
    ("[[trains]]", "trains: unknown key; did you mean train?"),
    ("[display]\nzzz = 1", "display.zzz: unknown key; choose from ra_ohm, rb_ohm, c_f"),
    ("approach_m = 500", "approach_m: unknown key; it belongs in site"),
    (TRAIN + "expect = []", "train[1].expect: unknown key; it belongs at the top level"),
    (CHANGE % "aftr_s = 1", "train[1].changes[1].aftr_s: unknown key; did you mean after_s?"),
    ('expect = ["min_warning"]', "expect: no rule is called 'min_warning'; did you mean min-warn"),
    ('expect = "last-led"', "expect: must be an array, not 'last-led'"),
    ("[train]", "train: must be an array of tables; write [[train]] with double brackets"),
    ("[[site]]", "site: must be a table"),
    ('[site]\napproach_m = "1 km"', "site.approach_m: must be a number, not '1 km'"),
    ("[site]\napproach_m = nan", "site.approach_m: must be a finite number, not nan"),
    ("[site]\napproach_m = 3001", "site.approach_m: must be less than or equal to 3000, not 3001"),
    ("[site]\ntracks = 1.5", "site.tracks: must be a whole number, not 1.5"),
    ('[site]\npolicy = "x"', "site.policy: must be 'fixed-time'"),
    ('[site]\nwiring = "repeaters"\ndetection = "point-detector"', 'site: wiring = "repeaters" n'),
    ("[display]\nra_ohm = 1\nrb_ohm = 1", "display.c_f: this key is required"),
    ("[display]\nra_ohm = 1\nrb_ohm = 1\nc_f = 1e-6", "display: rb_ohm x c_f must be 0.005 s"),
    (TRAIN + "[[train]]", "train[2]: give speed_kmh or a trace"),
    (TRAIN + "name = 7", "train[1].name: must be text in quotes, not 7"),
    (TRAIN + 'name = ""', "train[1].name: must have at least 1 character"),
    (TRAIN + 'name = "a\\nb"', "train[1].name: must be one line of text"),
    (2 * (TRAIN + 'name = "a"\n'), "train[2].name: another train is called 'a'"),
    (TRAIN + 'stock = "frieght"', "train[1].stock: no stock is called 'frieght'; did you mean fr"),
    (TRAIN + 'stock = "emu"\naxles_m = [0]', "train[1]: give either stock or axles_m"),
    (TRAIN + "axles_m = []", "train[1].axles_m: must have at least 1 item"),
    (TRAIN + "axles_m = [5, 2]", "train[1].axles_m: each axle must be at least 0.7 m behind"),
    (TRAIN + "track = 2", "train[1].track: the site has no track 2; set site.tracks"),
    (TRAIN + "trace_from_s = 1", "train[1]: trace_from_s needs a trace"),
    ("[[train]]\nspeed_kmh = 1e-3", "train[1].speed_kmh: the train is still running after 14 d"),
    (CHANGE % "at_m = 1, after_s = 1", "train[1].changes[1]: give either at_m or after_s"),
    (CHANGE % "at_m = 2000", "train[1].changes[1].at_m: the nose, which starts 1001.2 m from"),
    (TRACE + "speed_kmh = 1", "train[1]: a trace takes the place of speed_kmh and changes"),
    (TRACE + "trace_from_s = 99", "train[1].trace_from_s: the trace runs from 0 to 10 s, not 99"),
    (TRACE + "trace_from_s = 9", "train[1].trace: at 9 s the train is running away from the road"),
    ('[[train]]\ntrace = "no.csv"', "train[1].trace: no.csv: No such file or directory"),
    ('[[action]]\nkind = "test-switch"', "action[1].at_s: this key is required"),
]


@pytest.mark.parametrize(("text", "message"), MISTAKES, ids=[each[1][:40] for each in MISTAKES])
def test_a_mistake_gets_one_line_and_leaves_nothing_behind(text, message, cli, short, folder):
    Path("run.csv").write_text("time_s,speed_kmh\n0,10\n10,-10\n")
    Path("bad.toml").write_text(text)
    before = set(folder.iterdir())
    ran = cli("verify", short, "bad.toml", "--json", "--junit", "out.xml", "--waves", "waves")
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert ran.err.startswith(f"crossbuck: bad.toml: {message}")
    assert set(folder.iterdir()) == before


def test_a_trace_is_found_beside_its_scenario(folder):
    Path("site").mkdir()
    Path("site/run.csv").write_text("time_s,speed_kmh\n0,72\n")
    Path("site/a.toml").write_text(TRACE)
    assert crossbuck.simulate("site/a.toml").scenarios[0].trains[0].measured_kmh == pytest.approx(
        72
    )


def test_none_in_a_dict_means_the_default():
    train = {"name": None, "stock": None, "axles_m": None, "speed_kmh": 100}
    assert crossbuck.simulate({"train": [train]}).scenarios[0].trains[0].axles == 16


WHOLE = """\
format = 1
expect = ["last-led"]
site = { approach_m = 100, head_spacing_m = 2, road_width_m = 8, warning_s = 3, tracks = 2 }
display = { ra_ohm = 1000, rb_ohm = 25000, c_f = 1e-5 }
action = [{ kind = "test-switch", at_s = 1, for_s = 2 }]

[[train]]
stock = "railcar"
side = "B"
track = 2
at_s = 1
speed_kmh = 60
changes = [
  { at_m = 50, to_kmh = 0, accel_mps2 = 3 },
  { after_s = 2, to_kmh = -40, accel_mps2 = 1 },
]

[[train]]
name = "own"
axles_m = [0, 2.5]
speed_kmh = 90
"""
NUMBERS = [0, -0.0, 1, -1, 2, 3, 50, 600, -600, 0.5, 1e-300, 5e-324, 1e300, 10**400, float("inf")]
OTHERS = [None, True, "", "A", "\0", "emu", [], [[]], [0], {}, [{}]]


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def runs_or_is_refused(scenario):
    try:
        json.dumps(crossbuck.simulate(scenario).to_json(), allow_nan=False)
    except InputError as error:
        assert str(error).startswith(("scenario: ", "mutant.toml: "))


@settings(max_examples=400)
@given(st.data())
def test_no_changed_value_ends_in_a_traceback(data):
    tables = tomllib.loads(WHOLE)
    for _ in range(data.draw(st.integers(1, 2))):
        spots = list(places(tables))
        node, key = spots[data.draw(st.integers(0, len(spots) - 1))]
        node[key] = json.loads(json.dumps(data.draw(st.sampled_from(NUMBERS + OTHERS))))
    runs_or_is_refused(tables)


@settings(max_examples=200)
@given(st.integers(0, len(WHOLE)), st.integers(0, 12), st.binary(max_size=2))
def test_no_damaged_file_ends_in_a_traceback(folder, at, lost, added):
    Path("mutant.toml").write_bytes(WHOLE[:at].encode() + added + WHOLE[at + lost :].encode())
    runs_or_is_refused("mutant.toml")

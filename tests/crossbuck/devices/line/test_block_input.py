import pytest

import crossbuck

HILL = {"from_m": 0, "to_m": 500, "per_mille": 5}


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"line": {"system": "token", "working": "double"}}, "not used on double line"),
        ({"line": {"system": "interlocked", "blocks": 2}}, "as one block"),
        ({"line": {"blocks": 2, "blocks_m": [100]}}, "either blocks_m"),
        ({"line": {"aspects": 1}}, "line.aspects"),
        ({"line": {"gradients": [HILL, HILL]}}, "two gradients overlap"),
        ({"line": {"gradients": [HILL | {"from_m": 600}]}}, "beyond from_m"),
        ({"line": {"fault": [{"kind": "lamp"}]}}, "needs the key block"),
        ({"line": {"fault": [{"kind": "lamp", "block": 5}]}}, "blocks 1 to 4"),
        ({"line": {"system": "token", "fault": [{"kind": "lamp", "block": 1}]}}, "nothing that"),
        ({"line": {"crossing_at_m": 100}}, "of line on each side"),
        ({"service": [{"side": "B"}]}, "from A to B"),
        ({"service": [{"speed_kmh": 101}]}, "100 km/h at most"),
        ({"service": [{"stops": [{"at_m": 3200}]}]}, "within the line"),
        ({"service": [{"count": 2}]}, "needs every_s"),
        ({"service": [{"name": "x"}] * 2}, "another service"),
        ({"line": {}, "train": [{"stock": "emu", "speed_kmh": 60}]}, "obey the signals"),
    ],
)
def test_bad_input(tables, cause):
    with pytest.raises(crossbuck.InputError, match=cause):
        crossbuck.load_scenario(tables)


@pytest.mark.parametrize("site", ["", "[site]\n"])
def test_a_twin_only_system_has_waves_and_a_report_but_no_gateware(cli, folder, site):
    (folder / "a.toml").write_text(f'[line]\nsystem = "moving-block"\n[[service]]\n{site}')
    assert cli("simulate", "a.toml", "--waves", ".", "--html", "a.html").status == 0
    assert all((folder / f"a.{kind}").stat().st_size for kind in ("vcd", "gtkw", "html"))
    for command in "verify", "build", "faults":
        ran = cli(command, "a.toml")
        assert ran.status == 2
        assert "in the twin only" in ran.err


def test_new_writes_a_line_that_passes(cli):
    assert cli("new", "main", "--device", "block").status == 0
    assert cli("simulate", "main.toml").status == 0
    assert "no device is called 'blok'" in cli("new", "other", "--device", "blok").err

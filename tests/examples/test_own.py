"""Each example of a user's own design verifies, and fails with a bug in it."""

import shutil
from pathlib import Path

import pytest

import crossbuck

OWN = Path(__file__).parents[2] / "examples" / "own"
DISPLAY = {"block": "display", "rtl": "display.vhd", "ports": "display.ports.toml"}
COUNTER = {"block": "axle-counter", "rtl": "axle_counter.py:AxleCounter"}
CONTROLLER = {"block": "controller", "ports": "controller.ports.toml"}
CONTROLLER |= {"rtl": ["wheel_sensor.sv", "controller.sv"]}
BUGS = [
    (DISPLAY, "display.vhd", "(lamp - 2) * STEP", "(lamp - 2) * (STEP + 20)"),
    (COUNTER, "axle_counter.py", "FAR, -1,", "FAR, 0,"),
    (CONTROLLER, "controller.sv", "due || stuck ? 10 * SECOND", "due || stuck ? 9 * SECOND"),
]


@pytest.fixture(autouse=True)
def copied(folder, need):
    need("ghdl")
    shutil.copytree(OWN, folder, dirs_exist_ok=True)


def plant(file, old, new):
    text = Path(file).read_text()
    assert text.count(old) == 1
    Path(file).write_text(text.replace(old, new))


@pytest.mark.parametrize("bug", BUGS, ids=lambda bug: bug[1])
def test_the_logic_agrees_and_a_bug_does_not(bug):
    options, *change = bug
    assert crossbuck.verify("stick.toml", **options, engine="native")
    plant(*change)
    assert crossbuck.verify("stick.toml", **options, engine="native").scenarios[0].disagreement


def test_the_display_runs_at_a_clock_that_is_no_multiple_of_the_tick():
    plant("display.ports.toml", "20_000", "33_000")
    assert crossbuck.verify("stick.toml", **DISPLAY, engine="native", params={"CLOCK_HZ": 33_000})


@pytest.mark.campaign
def test_the_display_is_proved_at_its_own_clock():
    result = crossbuck.prove("site.toml", **DISPLAY, jobs=1)
    assert result and all(each.cover.reached for each in result.properties)


def test_the_starter_map_guesses_at_the_lamps(cli):
    ran = cli("verify", "site.toml", "--block", "display", "--rtl", "display.vhd")
    assert 'led10 = "lamps[10]"' in ran.err and "# clock_hz" in ran.err


def test_the_axle_counter_alone_has_nothing_to_build():
    with pytest.raises(crossbuck.InputError, match="get no pins"):
        crossbuck.build("site.toml", **COUNTER)


def test_the_relays_need_their_timer():
    assert crossbuck.simulate("stick.toml")
    plant("stick.relays", "timer 120 s", "timer 300 s")
    assert "min-warning" in " ".join(crossbuck.simulate("stick.toml").scenarios[0].problems)


def test_the_proof_finds_a_stick_that_cuts_out_both_approaches():
    plant("stick.relays", "(ATR or BS)", "(ATR or BS or AS)")
    assert "warning-held" in {
        r for f in crossbuck.prove_relays("stick.toml").findings for r in f.rules
    }


@pytest.mark.campaign
@pytest.mark.parametrize("options", [DISPLAY, COUNTER, CONTROLLER], ids=lambda each: each["block"])
def test_the_logic_passes_the_acceptance_suite_and_builds(options):
    result = crossbuck.verify("site.toml", **options)
    assert [each.problems for each in result.scenarios if not each] == []
    assert result.not_run == []
    if options is not COUNTER:  # whose outputs are read-outs, with no pins
        assert crossbuck.build("site.toml", **options).notes


@pytest.mark.campaign
def test_an_early_controller_passes_by_the_rules_alone_and_the_relays_are_proved():
    early = {**CONTROLLER, "params": {"EARLY_S": 5}}
    assert not crossbuck.verify("stick.toml", **early, engine="native")
    assert crossbuck.verify("site.toml", **early, rules_only=True)
    assert crossbuck.prove_relays("stick.toml")

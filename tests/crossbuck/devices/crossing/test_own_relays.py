"""A user's relay circuit in the place of ours."""

import tomllib
from pathlib import Path

import pytest

import crossbuck

TRAIN = {"stock": "railcar", "speed_kmh": 60}
SHORT = {"approach_m": 100, "warning_s": 3, "min_warning_s": 2, "crossing_class": 2}


def own(old="", new="", **site):
    text = crossbuck.export({"site": site}, relays="ours.relays").read_text()
    assert old in text
    Path("unit.relays").write_text(text.replace(old, new, 1) if old else text + new)
    return {**site, "relays": "unit.relays"}


def run(site, **tables):
    return crossbuck.simulate({"site": site, "train": [TRAIN], **tables}).scenarios[0]


@pytest.mark.parametrize(
    "site",
    [
        {},
        {"wiring": "repeaters", "channels": 2},
        {"detection": "point-detector", "wiring": "shared-release", "tracks": 2},
        {"policy": "guarded", "read_back": True, "channels": 2},
    ],
    ids=str,
)
def test_an_export_runs_just_as_ours_and_explains_each_line(site, folder):
    assert run(own(**site)).twin.waves == run(site).twin.waves
    lines = [line for line in Path("unit.relays").read_text().splitlines() if line[:1].isalnum()]
    assert all("  # " in line for line in lines[1:])


def test_the_path_is_the_scenarios_and_a_written_finding_keeps_it(folder, cli):
    own("warning = not R1 ", "warning = not R1 and t1_on_road ")
    Path("site").mkdir()
    Path("site/s.toml").write_text('[site]\nrelays = "../unit.relays"\n')
    assert cli("prove", "site/s.toml", "--relays", "--out", "a/b").status == 1
    found = min(Path("a/b").glob("*.toml"))
    assert tomllib.loads(found.read_text())["site"]["relays"] == "../../unit.relays"
    assert cli("simulate", found).status == 1
    assert "which is an input" in cli("export", "site/s.toml", "--relays", "unit.relays").err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "= t1_APR and",
            "= t1_ARP and",
            r"line \d+: nothing is called t1_ARP; did you mean t1_APR",
        ),
        ("= t1_APR and", "= APR and", "did you mean t1_APR"),
        ("R1 = t1_clear", "R1 = T_clear", "so write t1_clear"),
        ("warning = not R1", "lamps = not R1", "no line feeds warning"),
        ("R2 = R3", "t1_on_road = R3", "driven from outside"),
        ("R2 = R3", "led1 = R3", "driven from outside"),
        ("R3 = R1 ", "R3 = not R2 ", "oscillates with no train about, and R3, R2 never rest"),
    ],
)
def test_a_circuit_that_does_not_fit_is_refused(old, new, message, folder):
    with pytest.raises(crossbuck.InputError, match=f"site.relays: unit.relays: .*{message}"):
        run(own(old, new))


def test_an_oscillation_under_a_train_breaks_a_rule(folder):
    [violation] = run(own(new="FR = not FR and not R1\n")).violations
    assert (violation.rule, violation.detail[:13]) == ("relays-settle", "FR oscillates")


def test_other_times_show_a_race_only_where_there_is_one(folder):
    race = "P = not t1_ATR and not Q\nQ = not t1_ATR and not P [pick-up 0.07 s]\n"
    slow = [{"name": "P", "pick_up_s": 0.075}]
    assert [each.rule for each in run(own(new=race), relay=slow).violations] == ["no-race"]
    assert run({}, relay=[{"name": "t1_SR", "drop_s": 0.2}]).violations == []
    with pytest.raises(crossbuck.InputError, match=r"relay\[1\].name: .*choose from t1_ATR"):
        run({}, relay=slow)


def test_faults_fail_the_users_own_coils_and_contacts(folder):
    site = own("warning = not R1 ", "LR = R1\nwarning = not LR ", **SHORT)
    result = crossbuck.faults({"site": site}, sample=1, pairs=0, upsets=0, jobs=1)
    effects = {part.name: part.effect for part in result.relays}
    assert effects["LR coil open"] == "safe"
    assert effects["R1 front welded, in LR"] == "dangerous-unflagged"


@pytest.mark.campaign
def test_a_bare_site_holds_the_users_relays_to_what_ours_keep(folder):
    assert crossbuck.verify({"site": own(**SHORT)})
    assert not crossbuck.verify({"site": own("t1_APR and t1_BPR", "t1_APR", **SHORT)})


def test_a_policy_that_the_circuit_does_not_fit_is_compared_on_ours(folder):
    result = crossbuck.simulate({"site": own(), "train": [TRAIN]})
    crossbuck.write_report(result, "r.html")
    assert "Not compared" not in Path("r.html").read_text()
    with pytest.raises(crossbuck.InputError, match="relays of its own"):
        crossbuck.build({"site": own()}, demo=True)

"""`prove --relays` finds known flaws unaided, and proves only what no run can break."""

import json
from pathlib import Path
from random import Random

import pytest

import crossbuck
from crossbuck.devices.crossing.relay_files import written
from crossbuck.jobs.prove.relays import job
from twin.crossing.site import Site

POINTS = {"detection": "point-detector"}
GUARDED = {"policy": "guarded"}
PLAIN = "XC = t1_xc\nR2 = XC [drop 4 s]\nwarning = not XC\n"


def prove(text, site=GUARDED):
    Path("unit.relays").write_text(text)
    return crossbuck.prove_relays({"site": {**site, "relays": "unit.relays"}})


def replayed(finding):
    return {each.rule for each in crossbuck.simulate(finding.scenario).scenarios[0].violations}


def flaws(result):
    assert all(set(each.rules) <= replayed(each) for each in result.findings)
    return {(each.traffic, rule) for each in result.findings for rule in each.rules}


def test_it_rediscovers_the_second_train_and_the_shared_release():
    apart = flaws(crossbuck.prove_relays({"site": POINTS | {"tracks": 2}}))
    shared = flaws(
        crossbuck.prove_relays({"site": POINTS | {"tracks": 2, "wiring": "shared-release"}})
    )
    assert {("two-trains", "warning-held"), ("one-train", "road-reopens")} <= apart
    assert ("two-tracks", "warning-held") in shared - apart


@pytest.mark.parametrize(
    "site",
    [
        {},
        GUARDED | {"tracks": 2, "read_back": True},
        *(
            pytest.param(site, marks=pytest.mark.campaign)
            for site in [{"tracks": 2, "wiring": "repeaters"}, GUARDED | {"channels": 2}]
        ),
    ],
    ids=str,
)
def test_our_other_schemes_are_proved(site):
    result = crossbuck.prove_relays({"site": site})
    assert [each.status for each in result.properties] == ["proved"] * 6


def test_a_race_is_found_only_if_the_time_limits_overlap(folder):
    pair = "P = not XC and not Q\nQ = not XC and not P [pick-up {} s]\n"
    assert prove(PLAIN + pair.format("0.08 to 0.09"))
    [finding] = prove(PLAIN + pair.format("0.07 to 0.09")).findings
    assert (finding.rules, replayed(finding)) == (["no-race"], {"no-race"})
    assert all(0.045 <= table["pick_up_s"] <= 0.09 for table in finding.scenario["relay"])


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        ("XC = t1_xc", "XC = t1_xc and XC", "road-reopens"),
        ("XC = t1_xc", "XC = t1_xc or t1_on_road", "warning-held"),
        ("XC = t1_xc", "XC = t1_xc [drop 12 s]", "min-warning"),
        ("R2 = XC [drop 4 s]", "R2 = XC [drop 60 s]", "barrier-down"),
        ("warning", "F = not F and t1_b_shunt and t1_a_shunt\nwarning", "relays-settle"),
    ],
)
def test_each_property_has_a_circuit_that_breaks_it(old, new, rule, folder):
    assert ("one-train", rule) in flaws(prove(PLAIN.replace(old, new)))


def test_a_flaw_that_needs_a_train_to_act_while_relays_move_is_found(folder):
    # L sticks up if the train is off the road before X has come down, which takes up to 0.4 s.
    late = "X = not t1_on_road [drop 0.3 to 0.4 s]\nY = t1_on_road [drop 0.3 s]\n"
    late += "L = X and Y and not t1_on_road or L [normally down]\n"
    result = prove(PLAIN.replace("not XC\n", "not XC or L\n") + late)
    assert "road-reopens" in {rule for each in result.findings for rule in each.rules}


def test_a_search_that_runs_out_proves_nothing(cli, monkeypatch):
    monkeypatch.setattr(job, "MOST_BROAD_STATES", 50)
    monkeypatch.setattr(job, "MOST_STATES", 50)
    ran = cli("prove", "--relays", "--json")
    assert ran.status == 1
    assert {each["status"] for each in json.loads(ran.out)["properties"]} == {"bounded"}


def broken_by_traffic(site, rng, runs):
    """Steady trains from both sides, all within the assumptions."""
    found = set()
    for _ in range(runs):
        kmh, side = rng.choice([20, 60, 120]), rng.choice("AB")
        first = {"stock": rng.choice(["railcar", "emu"]), "speed_kmh": kmh, "side": side}
        behind = first | {"at_s": 5 + rng.uniform(150, 2500) / (kmh / 3.6)}
        last = {"speed_kmh": 90, "side": rng.choice("AB"), "at_s": 1200}
        [run] = crossbuck.simulate({"site": site, "train": [first, behind, last]}).scenarios
        found |= {each.rule for each in run.violations}
    return found & job.STATEMENTS.keys()


@pytest.mark.campaign
def test_no_mutant_of_our_circuit_that_traffic_breaks_is_proved(folder):
    lines = [line.partition("#")[0] for line in written(Site()).splitlines()]
    text, tried = "\n".join(line for line in lines if "=" in line and "feed" not in line), 0
    swaps = [(" and ", " or "), (" or ", " and "), ("not ", ""), ("ATR", "BTR"), ("BXC", "AXC")]
    for old, new in swaps:
        for at in (n for n in range(len(text)) if text.startswith(old, n)):
            Path("unit.relays").write_text(text[:at] + new + text[at + len(old) :])
            site = {"relays": "unit.relays"}
            try:
                broken = broken_by_traffic(site, Random(at), 6)
            except crossbuck.InputError:
                continue
            if broken:
                tried += 1
                result = crossbuck.prove_relays({"site": site})
                assert not broken & {p.name for p in result.properties if p.status == "proved"}
                assert flaws(result)
    assert tried >= 8


@pytest.mark.parametrize(
    ("rule", "lines"),
    [
        # The warning is armed only if a slow track relay drops before the controller calls.
        (
            "min-warning",
            "TR = not t1_a_shunt and not t1_b_shunt [drop 1.5 s]\nXC = t1_xc\n"
            "ARM = not TR and XC or ARM and (not XC or not TR) [normally down]\n"
            "warning = ARM and not XC",
        ),
        # It locks once both circuits are occupied, until a train has been over the road.
        (
            "road-reopens",
            "PASS = t1_on_road or PASS and (t1_a_shunt or t1_b_shunt)\n"
            "LOCK = not PASS and (t1_a_shunt and t1_b_shunt or LOCK) [normally down]\n"
            "warning = t1_a_shunt or t1_b_shunt or LOCK",
        ),
        # A train that faces another is taken for that one's having reached the road.
        (
            "min-warning",
            "AD = not BS and (t1_a_shunt and not t1_b_shunt or AD and t1_a_shunt)\n"
            "BD = not AS and (t1_b_shunt and not t1_a_shunt or BD and t1_b_shunt)\n"
            "AS = not BS and (AD and t1_a_shunt and t1_b_shunt or AS and t1_b_shunt)\n"
            "BS = not AS and (BD and t1_a_shunt and t1_b_shunt or BS and t1_a_shunt)\n"
            "warning = t1_on_road or t1_a_shunt and not BS or t1_b_shunt and not AS",
        ),
        ("road-reopens", "XR = t1_xc [timer 10 min]\nwarning = not XR"),
    ],
    ids=["an-early-call", "drawing-back", "facing-trains", "too-long-closed"],
)
def test_flaws_that_need_the_whole_of_the_traffic(rule, lines, folder):
    assert rule in {rule for _, rule in flaws(prove(lines, GUARDED | {"crossing_class": 2}))}

"""What a reviewer relies on: the rules and their margins, the conditions, and the record."""

import hashlib
import html
import re
from dataclasses import replace
from pathlib import Path
from typing import get_args

import pytest

import crossbuck
from crossbuck.devices import conditions as described
from crossbuck.devices.crossing import rulebook as crossing
from crossbuck.devices.crossing.fault_tables import Kind
from crossbuck.devices.line import rulebook as line
from crossbuck.devices.line.tables import LineFaultTable
from crossbuck.devices.lineside import rulebook as lineside
from crossbuck.devices.scenario import SUITES
from crossbuck.report.checks import checks
from crossbuck.simulation.compare import Margin
from crossbuck.simulation.results import Result
from twin.crossing import limit_rules, rules
from twin.line.rules import RULES as LINE_RULES
from twin.lineside.rules import RULES as LINESIDE_RULES

STEADY = {"name": "steady", "stock": "railcar", "speed_kmh": 100}
CHANGE = {"at_m": 800, "to_kmh": 130, "accel_mps2": 0.5}
EAGER = {"name": "eager", "stock": "railcar", "at_s": 150, "speed_kmh": 60, "changes": [CHANGE]}
TWO = {
    "train": [STEADY, EAGER],
    "fault": [{"kind": "jumper", "relay": "R3", "at_s": 300, "for_s": 4}],
    "action": [{"kind": "test-switch", "at_s": 320}],
}
TEXT = "[[train]]\nstock = 'railcar'\nspeed_kmh = 100\n"


@pytest.fixture(scope="module")
def two():
    return crossbuck.simulate(TWO)


@pytest.fixture
def page(tmp_path):
    def text(result):
        crossbuck.write_report(result, tmp_path / "page.html")
        found = (tmp_path / "page.html").read_text(encoding="utf-8")
        found = re.sub(r"(?s)<(script|style)\b.*?</\1>|<[^>]+>", " ", found)
        return " ".join(html.unescape(found).split())

    return text


def by_rule(result, **options):
    return {each.rule.name: each for each in checks(result, **options)}


def test_every_rule_and_fault_has_words():
    assert set(crossing.WORDS) == {
        *rules.RULES,
        *rules._FURTHER,
        limit_rules.TIMING,
        limit_rules.LAMPS,
    }
    assert (set(line.WORDS), set(lineside.WORDS)) == (set(LINE_RULES), set(LINESIDE_RULES))
    assert set(described._FAULTS) == set(get_args(Kind))
    kinds = get_args(LineFaultTable.model_fields["kind"].annotation)
    assert set(described._LINE_FAULTS) == set(kinds)


def test_a_margin_is_the_worst_trains_figure_less_the_limit(two):
    [result] = two.scenarios
    check = by_rule(result)["min-warning"]
    [gauge] = check.rule.gauges
    assert (check.status, gauge.worst.train) == ("broken", "eager")
    assert gauge.margin == pytest.approx(result.trains[1].warning_s - 20)


def test_the_page_has_the_conditions_with_the_failing_train_first(two, page):
    text = page(two)
    assert "fault 300.00 4.00 A jumper holds R3 up action 320.00 1.00 The test switch is on" in text
    assert "150.00 60 km/h; 800 m before the road, to 130 km/h at 0.5 m/s² steady railcar" in text
    assert re.search(r"broken rules eager 4 .* steady 4 ", text)
    assert f"at least 20.00 s {two.scenarios[0].trains[1].warning_s:.2f} s eager -" in text


def test_a_line_has_its_faults_and_its_margins(page):
    result = crossbuck.simulate(SUITES / "block" / "lamp.toml")
    assert "is dark" in page(result)
    found = by_rule(result.scenarios[0])
    assert 0 < found["no-proceed-into-occupied"].rule.gauges[0].margin < 0.02
    assert found["one-token"].status == "not exercised"


def test_a_waived_rule_is_never_held(two):
    [result] = two.scenarios
    scenario = replace(result.scenario, waived=frozenset(result.scenario.device.rules))
    found = {each.status for each in checks(replace(result, scenario=scenario))}
    assert found == {"waived", "broken, waived"}


def test_what_was_not_measured_has_no_margin(two):
    [result] = two.scenarios
    [empty] = crossbuck.simulate({}).scenarios
    sound = replace(result, violations=[])
    one_led = replace(sound, margins={"led1": Margin(2, 0, 0.01)})
    for status, found in {
        "not exercised": by_rule(empty),
        "not broken": by_rule(sound.without_traces()),
        "not tested": by_rule(one_led, captured=True),
    }.items():
        assert found["min-warning"].status == status
        assert not any(gauge.worst for each in found.values() for gauge in each.rule.gauges)


@pytest.mark.parametrize(
    ("judged", "status"),
    [("part", "not broken in the part captured"), ("none", "not judged")],
)
def test_a_capture_that_is_not_judged_whole_has_no_margin(two, judged, status):
    [result] = two.scenarios
    check = by_rule(replace(result, violations=[], judged=judged))["min-warning"]
    assert (check.status, check.rule.gauges[0].worst) == (status, None)


def test_a_tolerance_is_shown_even_with_no_edge_to_measure(two, page):
    [result] = two.scenarios
    margins = {"led1": Margin(2, 0.001, 0.003), "led2": Margin(0, 0, 0.003)}
    text = page(Result([replace(result, gateware=result.twin, margins=margins)], "amaranth"))
    assert "led1 2 exact 0.0030 0.0010 0.0020 led2 0 exact 0.0030 \N{EN DASH} \N{EN DASH}" in text
    assert "Amaranth" in text and "Verilator" not in text


def test_a_hash_is_of_the_file_as_it_was_read(tmp_path, page):
    path = tmp_path / "site.toml"
    path.write_bytes(TEXT.encode())
    loaded, direct = crossbuck.load_scenario(path), crossbuck.simulate(path)
    path.write_bytes(TEXT.replace("100", "50").encode())
    for result in direct, crossbuck.simulate(loaded):
        assert re.findall("[0-9a-f]{64}", page(result)) == [
            hashlib.sha256(TEXT.encode()).hexdigest()
        ]
    assert f"crossbuck.simulate({str(path)!r})" in page(direct)


def test_a_replay_records_its_command_and_both_inputs(cli):
    files = Path(__file__).parents[2] / "release" / "files"
    inputs = [files / "short.toml", files / "board.log"]
    assert cli("replay", *inputs, "--html", "r.html").status == 0
    text = Path("r.html").read_text(encoding="utf-8")
    assert re.search(r"<code>crossbuck replay .* --html r.html</code>", text)
    assert re.search(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d UTC", text)
    assert all(hashlib.sha256(each.read_bytes()).hexdigest() in text for each in inputs)


@pytest.mark.parametrize(
    ("policy", "fault", "why", "worst"),
    [
        ("guarded", {"kind": "stuck", "head": "a1_inner"}, "shows a fault", "stays closed"),
        ("fixed-time", {"kind": "stuck-barrier", "at_s": 30, "for_s": 600}, "injected", 563),
    ],
)
def test_a_road_that_a_failure_keeps_closed_is_no_plain_pass(policy, fault, why, worst):
    result = crossbuck.simulate({"site": {"policy": policy}, "train": [STEADY], "fault": [fault]})
    [check] = [each for each in checks(result.scenarios[0]) if each.rule.name == "road-reopens"]
    assert (result.ok, result.caveats) == (True, ["road-reopens is waived"])
    assert (check.status, why in check.why) == ("waived", True)
    assert check.rule.gauges[0].worst.value == pytest.approx(worst, abs=2)
    assert crossbuck.simulate({"site": {"policy": policy}, "train": [STEADY]}).caveats == []


def test_a_rule_with_nothing_measured_is_not_called_held():
    parks = STEADY | {"changes": [{"at_m": 600, "to_kmh": 0, "accel_mps2": 0.9}]}
    stuck = {"site": {"policy": "guarded"}, "fault": [{"kind": "stuck", "head": "a1_inner"}]}
    for each in crossbuck.simulate({"train": [parks]}, stuck | {"train": [STEADY]}).scenarios:
        for check in checks(each):
            assert check.status != "held" or all(gauge.worst for gauge in check.rule.gauges)


def test_tables_from_python_are_hashed(page):
    text = '{"train":[{"name":"steady","speed_kmh":100,"stock":"railcar"}]}'
    digest = hashlib.sha256(text.encode()).hexdigest()
    assert digest in page(crossbuck.simulate([{"train": (STEADY,)}]))

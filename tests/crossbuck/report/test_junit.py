from pathlib import Path
from xml.etree import ElementTree

import crossbuck
from crossbuck.report.junit import write_junit


def test_each_scenario_is_a_case_and_a_failure_says_why(cli, short, unsafe):
    assert cli("simulate", short, unsafe, "--junit", "reports/junit.xml").status == 1
    suite = ElementTree.parse("reports/junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures"), suite.get("errors")) == ("2", "1", "0")
    passed, failed = suite
    assert (passed.get("name"), len(passed), failed.get("name")) == ("short", 0, "unsafe")
    assert failed.find("failure").get("message").startswith("min-warning at 4.53 s: local gets 2.")


def test_any_name_gives_valid_xml(folder):
    scenario = crossbuck.load_scenario(name='<건널목> & "\x01')
    write_junit(crossbuck.simulate(scenario), Path("junit.xml"))
    assert ElementTree.parse("junit.xml").find(".//testcase").get("name") == '<건널목> & "?'

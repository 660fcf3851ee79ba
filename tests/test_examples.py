import runpy
from pathlib import Path

import pytest

import crossbuck

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_each_example_scenario_passes(path):
    # The example testbench runs the village on the gateware.
    job = crossbuck.simulate if path.stem == "village" else crossbuck.verify
    assert job(path).scenarios[0].problems == []


def test_the_example_tests_pass(folder):
    example = runpy.run_path(str(EXAMPLES / "test_village.py"))
    example["test_the_village_site_is_safe"]()
    example["test_the_village_core_passes_my_testbench"]()

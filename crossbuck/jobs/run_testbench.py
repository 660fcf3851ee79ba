"""Launches a user's own cocotb tests on a core."""

from pathlib import Path

from crossbuck.base.choices import SimulatorName
from crossbuck.base.errors import InputError
from crossbuck.base.files import AnyPath
from crossbuck.devices.scenario import ScenarioSource, load_scenario
from crossbuck.simulation.engines.cocotb import CocotbModel
from crossbuck.simulation.engines.setup import Setup


def run_testbench(
    testbench: AnyPath,
    scenario: ScenarioSource | None = None,
    *,
    simulator: SimulatorName = "verilator",
) -> list[str]:
    """Run a file of cocotb tests on the core for a scenario's site, and return their names.

    Raises `CrossbuckError` if a test fails, or if none ran.
    """
    if not Path(testbench).is_file():
        raise InputError(f"{testbench}: no such file")
    sources = Setup(simulator=simulator).sources(load_scenario(scenario).device.design)
    return CocotbModel.compile(sources, simulator).run_tests(Path(testbench))

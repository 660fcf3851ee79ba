"""What a user's own cocotb tests may call inside the simulator."""

from typing import Any

from crossbuck.devices.reference import run_twin
from crossbuck.devices.scenario import ScenarioSource, load_scenario
from crossbuck.simulation.cosim import run_gateware
from crossbuck.simulation.engines.cocotb_engine import CocotbEngine
from crossbuck.simulation.results import ScenarioResult, assess

__all__ = ["closed_loop"]


async def closed_loop(dut: Any, scenario: ScenarioSource) -> ScenarioResult:
    """Reset the core and run a scenario on it. The scenario must have the site it was built for.

    Other coroutines may watch the ports of `dut` meanwhile.
    """
    loaded = load_scenario(scenario)
    twin = run_twin(loaded.device)
    engine = CocotbEngine(dut, loaded.device)
    try:
        return assess(loaded, twin, await run_gateware(loaded.device, engine, twin.ticks))
    finally:
        engine.clock.stop()

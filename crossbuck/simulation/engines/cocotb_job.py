"""The cocotb test that `verify` launches: closed-loop runs, handed over in files."""

import pickle
from pathlib import Path
from typing import Any

import cocotb

from crossbuck.base.errors import CrossbuckError
from crossbuck.devices.device import Device
from crossbuck.devices.reference import Run
from crossbuck.simulation.cosim import run_gateware
from crossbuck.simulation.engines.cocotb import JOB_FILE, RUN_FILE
from crossbuck.simulation.engines.cocotb_engine import CocotbEngine, StridingEngine, power_on


@cocotb.test()
async def closed_loop(dut: Any) -> None:
    jobs, strides = pickle.loads(Path(JOB_FILE).read_bytes())
    outcome: list[Run] | CrossbuckError
    try:
        outcome = [await _run(dut, device, ticks, strides) for device, ticks in jobs]
    except CrossbuckError as error:
        outcome = error
    Path(RUN_FILE).write_bytes(pickle.dumps(outcome))


async def _run(dut: Any, device: Device, ticks: int, strides: bool) -> Run:
    if not strides:
        return await run_gateware(device, CocotbEngine(dut, device), ticks)
    await power_on(dut)
    return await run_gateware(device, StridingEngine(dut, device), ticks)

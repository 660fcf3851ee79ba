"""The Engine that runs inside a simulator, under cocotb."""

from typing import Any

from cocotb.clock import Clock
from cocotb.simtime import convert, get_sim_time
from cocotb.triggers import First, Timer

from crossbuck.base.errors import CrossbuckError
from crossbuck.devices.design import Bus
from crossbuck.devices.device import Device
from hdl.timebase import TICK_HZ


class CocotbEngine:
    """Python wakes only at events: the simulator runs the clock.

    Inputs are set and outputs read at the falling edge, half a cycle clear of every change.
    """

    def __init__(self, dut: Any, device: Device) -> None:
        pins, idle_cycles = device.under_test.pins, device.idle_cycles
        self._dut = dut
        self._bus = Bus(pins, "in")
        self._output_names = list(Bus(pins, "out").widths)
        self._ports = {name: getattr(dut, name) for name in self._bus.widths}
        self._inputs = 0
        for port in self._ports.values():
            port.value = 0
        dut.idle_cycles.value = idle_cycles
        cycle = convert(1_000_000 // TICK_HZ, "us", to="step")
        self._period = cycle * (idle_cycles + 1)
        self.clock = Clock(dut.clk, cycle, "step", impl="gpi")
        self.clock.start(start_high=False)

    async def run(self, inputs: int, ticks: int) -> tuple[int, int]:
        for name, value in self._bus.changes(self._inputs, inputs):
            self._ports[name].value = value
        self._inputs = inputs
        start = get_sim_time()
        await First(Timer(ticks * self._period), self._dut.outputs.value_change)
        elapsed = get_sim_time() - start
        ran = max(1, -(-elapsed // self._period))
        if rest := ran * self._period - elapsed:
            await Timer(rest)
        return ran, self._outputs()

    def _outputs(self) -> int:
        try:
            return int(str(self._dut.outputs.value), 2)
        except ValueError:
            dut = self._dut
            unknown = [n for n in self._output_names if str(getattr(dut, n).value).strip("01")]
            raise CrossbuckError(
                f"the gateware leaves {', '.join(unknown)} at X or Z, "
                f"{get_sim_time('us') / 1e6:.4f} s after reset began"
            ) from None

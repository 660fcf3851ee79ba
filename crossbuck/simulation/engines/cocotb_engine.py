"""The Engines that run inside a simulator, under cocotb."""

from typing import Any

from cocotb.clock import Clock
from cocotb.simtime import convert, get_sim_time
from cocotb.triggers import First, Timer

from crossbuck.base.errors import CrossbuckError
from crossbuck.devices.design import Bus
from crossbuck.devices.device import Device
from hdl.timebase import TICK_HZ


class _Ports:
    """The bench's ports, packed as `Bus` packs them."""

    def __init__(self, dut: Any, device: Device) -> None:
        pins = device.under_test.pins
        self._dut = dut
        self._bus = Bus(pins, "in")
        self._output_names = list(Bus(pins, "out").widths)
        self._ports = {name: getattr(dut, name) for name in self._bus.widths}
        self._all_outputs = dut.outputs  # Finding a handle takes as long as reading it.
        self._inputs = 0
        for port in self._ports.values():
            port.value = 0
        dut.idle_cycles.value = device.idle_cycles

    def _set(self, inputs: int) -> None:
        for name, value in self._bus.changes(self._inputs, inputs):
            self._ports[name].value = value
        self._inputs = inputs

    def _outputs(self) -> int:
        try:
            return int(str(self._all_outputs.value), 2)
        except ValueError:
            dut = self._dut
            unknown = [n for n in self._output_names if str(getattr(dut, n).value).strip("01")]
            raise CrossbuckError(
                f"the gateware leaves {', '.join(unknown)} at X or Z, "
                f"{get_sim_time('us') / 1e6:.4f} s after reset began"
            ) from None


class CocotbEngine(_Ports):
    """Python wakes only at events: the simulator runs the clock, and others may watch its edges.

    Inputs are set and outputs read at the falling edge, half a cycle clear of every change.
    """

    def __init__(self, dut: Any, device: Device) -> None:
        super().__init__(dut, device)
        cycle = convert(1_000_000 // TICK_HZ, "us", to="step")
        self._period = cycle * (device.idle_cycles + 1)
        self.clock = Clock(dut.clk, cycle, "step", impl="gpi")
        self.clock.start(start_high=False)

    async def run(self, inputs: int, ticks: int) -> tuple[int, int]:
        self._set(inputs)
        start = get_sim_time()
        await First(Timer(ticks * self._period), self._dut.outputs.value_change)
        elapsed = get_sim_time() - start
        ran = max(1, -(-elapsed // self._period))
        if rest := ran * self._period - elapsed:
            await Timer(rest)
        return ran, self._outputs()


class StridingEngine(_Ports):
    """The model clocks itself, as cocotb.cpp describes, so no edge between two events is seen."""

    def __init__(self, dut: Any, device: Device) -> None:
        super().__init__(dut, device)
        self._stride, self._strode, self._done = dut.stride, dut.strode, dut.strides.value_change

    async def run(self, inputs: int, ticks: int) -> tuple[int, int]:
        self._set(inputs)
        self._stride.value = ticks
        await self._done
        return int(str(self._strode.value), 2), self._outputs()


async def power_on(dut: Any) -> None:
    """Puts a model that strides back as it was before it had seen any input."""
    dut.stride.value = 2**48 - 1
    await dut.strides.value_change

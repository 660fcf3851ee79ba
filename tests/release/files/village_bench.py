"""Your own cocotb tests of the core. test_village.py runs them from pytest.

`dut` has the core's ports, and `clk` and `rst`. One clock cycle is one tick of 100 us.
"""

from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, Timer

from crossbuck.testbench import closed_loop

# The simulator runs in a folder of its own, so a relative path would not be found.
VILLAGE = Path(__file__).with_name("village.toml")


@cocotb.test()
async def each_side_calls_once_for_its_own_train(dut):
    """Let the twin's trains drive the core, and watch its pins meanwhile."""
    calls = []

    async def watch(side, coil):
        await Timer(10, "ms")  # past the reset
        while True:
            await FallingEdge(coil)
            calls.append(side)

    cocotb.start_soon(watch("A", dut.t1_axc))
    cocotb.start_soon(watch("B", dut.t1_bxc))
    result = await closed_loop(dut, VILLAGE)

    assert result.ok, result.problems
    assert calls == ["A", "B"]
    assert all(24.5 < train.warning_s < 25.5 for train in result.trains)


@cocotb.test()
async def the_display_lights_on_its_feed_alone(dut):
    """Drive the pins yourself, with no twin."""
    Clock(dut.clk, 100, "us").start()
    dut.feed_a.value = dut.feed_b.value = 0
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    await ClockCycles(dut.clk, 50)
    assert dut.led1.value == 0

    dut.feed_b.value = 1
    await ClockCycles(dut.clk, 50)
    assert (dut.led1.value, dut.led10.value) == (1, 1)
    assert (dut.arrow_a.value, dut.arrow_b.value) == (0, 1)

"""The packed bitstream, on its package pins at 12 MHz, wired as docs/wiring.md says."""

import asyncio
import re
import subprocess
from pathlib import Path

import pytest

import crossbuck
from crossbuck.base import tools
from crossbuck.base.cache import cached
from crossbuck.devices.design import Bus
from crossbuck.devices.reference import run_twin
from crossbuck.devices.scenario import load_scenario
from crossbuck.fpga.log_subjects import log_subjects
from crossbuck.fpga.synthesis import cell_models
from crossbuck.inputs.eventlog import Record, changes
from crossbuck.simulation.compare import compare
from crossbuck.simulation.cosim import run_gateware
from crossbuck.simulation.engines.native import NativeEngine, NativeModel
from hdl.core import Port

ROOT = Path(__file__).parents[3]
CLOCK_PIN, LOG_PIN = 35, 9
CYCLES_A_BIT = 12
CYCLES_A_TICK = 1200
SITE = {"approach_m": 30, "warning_s": 1, "min_warning_s": 0.5}

_TABLE = (ROOT / "docs/wiring.md").read_text().split("## iCEBreaker")[1].split("##")[0]
_ROWS = re.findall(r"^\| `(\w+)` \| \S+ \| (\d+) \| active-(high|low) \|$", _TABLE, re.MULTILINE)
WIRING = {name: pin for name, pin, _ in _ROWS}
ACTIVE_LOW = {name for name, _, polarity in _ROWS if polarity == "low"}


def approach(side):
    train = {"stock": "railcar", "side": side, "at_s": 0.02, "speed_kmh": 100}
    return load_scenario({"site": SITE, "train": [train]}).device


def bench_pins():
    return {**approach("A").design.pins, "log_select": Port("in")}


class Board:
    """The Engine seam over the chip's pins. It has no reset but its own, and no read-outs."""

    def __init__(self, library, pins, active_low):
        self.chip = NativeEngine(library, bench_pins(), skip_idle=False)
        self.phases = set()  # where in a tick the outputs have changed
        self._cycle, self._levels = 0, None
        self._low_in, self._low_out = (
            sum(bus.mask(name) for name in bus.widths if name in active_low)
            for bus in (Bus(pins, "in"), Bus(pins, "out"))
        )

    async def cycles(self, inputs, cycles):
        ran, levels = await self.chip.run(inputs ^ self._low_in, cycles)
        self._cycle += ran
        if self._levels not in (None, levels):
            self.phases.add(self._cycle % CYCLES_A_TICK)
        self._levels = levels
        return ran, levels ^ self._low_out

    async def run(self, inputs, ticks):
        cycles, outputs = await self.cycles(inputs, ticks * CYCLES_A_TICK)
        while rest := -cycles % CYCLES_A_TICK:
            more, outputs = await self.cycles(inputs, rest)
            cycles += more
        return cycles // CYCLES_A_TICK, outputs


def unpacked(folder, icebox_vlog, pin_map=None, log=True):
    """A model of the bitstream, whose ports are the levels on the documented pins.

    With `log_select` high, the lowest output is the log's pin and the others are 0.
    """
    result = crossbuck.build({"site": SITE}, pins=pin_map, out=folder, log=log)
    bitstream = result.bitstream.read_bytes()

    def unpack(place):
        (place / "chip.bin").write_bytes(bitstream)
        tools.run("unpack", [*tools.yowasp("iceunpack"), "chip.bin", "chip.asc"], place)
        command = [icebox_vlog, "-l", "-s", "-d", "sg48", "chip.asc"]
        (place / "chip.v").write_bytes(subprocess.check_output(command, cwd=place))

    chip = (cached("unpacked", [bitstream.hex(), icebox_vlog], unpack) / "chip.v").read_text()
    # icebox_vlog declares its ports again as nets, which only the older style of header allows.
    head, ports, body = re.split(r"\((.*)\);", chip, maxsplit=1)
    names = ", ".join(re.findall(r"pin_\d+", ports))
    chip = f"{head}({names}); {ports.replace(',', ';')};{body}"
    chip += cell_models(chip)
    pins = bench_pins()
    outputs = Bus(pins, "out")
    inputs = "".join(f", input {name}" for name in Bus(pins, "in").widths)
    wires = "".join(
        f", .pin_{pin}({f'levels[{outputs.offsets[name]}]' if name in outputs.widths else name})"
        for name, pin in WIRING.items()
        if name in pins
    )
    wires += f", .pin_{LOG_PIN}(log_tx)" * log
    bench = f"""
        module crossbuck_bench(
            input clk{inputs}, input [10:0] idle_cycles, output [{outputs.width - 1}:0] outputs
        );
            wire [{outputs.width - 1}:0] levels;
            wire log_tx;
            assign outputs = log_select ? log_tx : levels;
            chip chip(.pin_{CLOCK_PIN}(clk){wires});
        endmodule
    """
    return NativeModel.compile({"chip.v": chip, "bench.v": bench}, pins, skip_idle=False).library


def drive(library, device, ticks, active_low=ACTIVE_LOW):
    board = Board(library, device.design.pins, active_low)
    try:
        trace = asyncio.run(run_gateware(device, board, ticks)).trace
    finally:
        board.chip.close()
    assert len(board.phases) == 1, "the divider drifts against 1,200 cycles a tick"
    return trace


def against_twin(device, trace):
    wired = {n: each for n, each in device.tolerances.items() if n in {*WIRING, "warning"}}
    return compare(run_twin(device).trace, trace, wired)


@pytest.fixture(scope="module")
def chip(tmp_path_factory, need):
    return unpacked(tmp_path_factory.mktemp("packed"), need("icebox_vlog"))


# One whole countdown, and from the other side as far as the display's lighting.
@pytest.mark.parametrize(("side", "ticks", "last"), [("A", 14_000, "led2"), ("B", 5_000, "led10")])
def test_the_bitstream_follows_the_twin_through_an_approach(side, ticks, last, chip):
    device = approach(side)
    trace = drive(chip, device, ticks)
    assert against_twin(device, trace) is None
    assert trace[f"arrow_{side.lower()}"].final == 1
    assert len(trace[last].changes()) == 2


def test_the_chip_warns_from_power_on_until_it_has_read_its_heads(chip):
    pins = approach("A").design.pins
    board = Board(chip, pins, ACTIVE_LOW)
    assert asyncio.run(board.cycles(0, 1)) == (1, 0)
    cycles, outputs = asyncio.run(board.cycles(0, 32 * CYCLES_A_TICK))
    board.chip.close()
    assert cycles > 2 * CYCLES_A_TICK
    assert dict(Bus(pins, "out").changes(0, outputs)) == {"t1_axc": 1, "t1_bxc": 1}


def test_the_chip_reports_its_start_on_the_uart_pin(chip):
    board = Board(chip, bench_pins(), ACTIVE_LOW - {"t1_axc"})
    select = Bus(bench_pins(), "in").mask("log_select")

    async def listen():
        return [(await board.cycles(select, 1))[1] & 1 for _ in range(20 * CYCLES_A_TICK)]

    bits = "".join(str(level) for level in asyncio.run(listen())[::CYCLES_A_BIT])
    board.chip.close()
    sent = bytes(int(byte[::-1], 2) for byte in re.findall("0(.{8})1", bits))
    first, second = map(Record.parse, sent.splitlines())
    subject = log_subjects(approach("A"))[0]
    assert (first.site, first.tick, first.levels) == (subject.site, 0, 0)
    assert dict(changes(subject, first, second)) == {"t1_axc": 1, "t1_bxc": 1}


def test_a_flipped_polarity_in_the_pin_map_is_caught(tmp_path, need):
    """One build has both flips. Rewiring the bench to suit one of them leaves the other."""
    text = (ROOT / "constraints/icebreaker.toml").read_text()
    flipped = r'\1"active-high", pull = "external-down"'
    text, count = re.subn(r'(?m)^((?:feed_a|led3) .*)"active-low", pull = "up"', flipped, text)
    assert count == 2
    (tmp_path / "pins.toml").write_text(text)
    chip = unpacked(tmp_path, need("icebox_vlog"), tmp_path / "pins.toml", log=False)
    device = approach("A")

    def found(*rewired):
        return against_twin(device, drive(chip, device, 300, ACTIVE_LOW - set(rewired)))

    assert found("feed_a", "led3") is None
    assert found("feed_a").signal == "led3"
    assert found("led3").signal.startswith(("led", "arrow_a"))

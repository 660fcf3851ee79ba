"""From the shell's simulated UART pin, through a pseudo-terminal, into the command."""

import asyncio
import fcntl
import json
import os
import signal
import struct
import subprocess
import sys
import termios
from bisect import bisect_right
from contextlib import closing, contextmanager
from itertools import pairwise
from pathlib import Path

import pytest
from amaranth import Cat, ClockDomain, ClockSignal, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

import crossbuck
from crossbuck.base.errors import InputError
from crossbuck.devices.design import Bus
from crossbuck.devices.reference import run_twin
from crossbuck.fpga.log_subjects import log_subjects
from crossbuck.fpga.verilog import BENCH_MODULE, to_verilog
from crossbuck.inputs.eventlog import Record, read_log
from crossbuck.simulation.engines.native import NativeEngine, NativeModel
from hdl.board import Pad, Shell
from hdl.core import Port
from hdl.eventlog import BAUD
from hdl.timebase import TICK_HZ

# A sixth of the boards' clock, with the same tick and baud rate. test_packed.py runs at 12 MHz.
CLOCK_HZ = 2_000_000
BIT_CYCLES, TICK_CYCLES = CLOCK_HZ // BAUD, CLOCK_HZ // TICK_HZ
KTX = crossbuck.load_scenario({"train": [{"stock": "ktx", "at_s": 0.01, "speed_kmh": 350}]}).device
INPUTS = [name for name, port in KTX.design.pins.items() if port.direction == "in"]
PINS = {"inputs": Port("in", len(INPUTS)), "tx": Port("out")}


class Bench(wiring.Component):
    clk: In(1)
    rst: In(1)  # the engine drives one, but the shell makes its own
    idle_cycles: In(11)  # likewise
    inputs: In(len(INPUTS))
    outputs: Out(1)

    def elaborate(self, platform):
        m = Module()
        m.domains.sync = ClockDomain()
        subject = log_subjects(KTX)[0]
        pads = {name: [Pad()] for name in subject.signals}
        m.submodules.shell = shell = Shell(
            KTX.design.make(), clock_hz=CLOCK_HZ, pads=pads, log=subject
        )
        m.d.comb += [
            ClockSignal().eq(self.clk),
            Cat(shell.levels[name] for name in INPUTS).eq(self.inputs),
            self.outputs.eq(shell.log_tx),
        ]
        return m


@pytest.fixture(scope="module")
def transmit():
    """The bytes on the pin, given each time at which the inputs change, and their new levels."""
    sources = {"bench.v": to_verilog(Bench(), BENCH_MODULE)}
    library = NativeModel.compile(sources, PINS, skip_idle=False).library

    offset = Bus(PINS, "in").offsets["inputs"]

    async def listen(steps):
        cycle, cycles, levels = 0, [], []
        with closing(NativeEngine(library, PINS, skip_idle=False)) as engine:
            for (_, inputs), (until_s, _) in pairwise(steps):
                while (left := round(until_s * CLOCK_HZ) - cycle) > 0:
                    ran, level = await engine.run(inputs << offset, left)
                    cycle += ran
                    cycles.append(cycle)
                    levels.append(level)
        sent, idle_from = bytearray(), 0
        for start, level in zip(cycles, levels, strict=True):
            if not level and idle_from <= start < cycle - 10 * BIT_CYCLES:
                middles = range(start + BIT_CYCLES * 3 // 2, start + 10 * BIT_CYCLES, BIT_CYCLES)
                *data, stop = (levels[bisect_right(cycles, middle) - 1] for middle in middles)
                assert stop
                sent.append(sum(bit << place for place, bit in enumerate(data)))
                idle_from = middles[-1]
        return bytes(sent)

    return lambda steps: asyncio.run(listen(steps))


@pytest.fixture(scope="module")
def ktx(transmit):
    """The twin's trace, and what the board sends while the train passes the first trap."""
    twin = run_twin(KTX).trace
    times_s = {0, 4.2, *(time for name in INPUTS for time, _ in twin[name].changes(0, 4.2))}
    steps = [
        (time_s, sum(int(twin[name].at(time_s)) << bit for bit, name in enumerate(INPUTS)))
        for time_s in sorted(times_s)
    ]
    return twin, transmit(steps)


@contextmanager
def monitoring(*arguments):
    """The running command, and the board's end of its cable."""
    board, port = os.openpty()
    # In packet mode this end is told when the other flushes its input, as it does on opening.
    fcntl.ioctl(board, termios.TIOCPKT, struct.pack("i", 1))
    command = [sys.executable, "-m", "crossbuck", "monitor", os.ttyname(port), *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with (
        os.fdopen(board, "r+b", 0) as cable,
        os.fdopen(port),
        subprocess.Popen(command, **pipes) as process,
    ):
        try:
            while not cable.read(64)[0] & termios.TIOCPKT_FLUSHREAD:
                pass
            yield process, cable
        finally:
            process.kill()


def test_a_ktx_at_350_kmh_is_logged_whole_and_ctrl_c_loses_nothing(ktx, folder):
    twin, sent = ktx
    with monitoring("--out", "ktx.log") as (process, cable):
        cable.write(sent[-9:] + sent)  # it joins in the middle of a record
        falls = 0
        while falls < 46:
            falls += "t1_a1_inner_near=0" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert "lost: 0, damaged lines: 0, restarts: 0" in process.communicate()[0]
        assert process.returncode == 130
    trace = read_log(Path("ktx.log"))
    assert sum(len(trace[name].changes()) for name in INPUTS if "a1" in name) == 46 * 8
    for name in INPUTS:
        # The board's time 0 is its first tick.
        expected = [(time - 1 / TICK_HZ, level) for time, level in twin[name].changes(0, 4.2)]
        assert trace[name].changes() == [pytest.approx(each, abs=1.2e-4) for each in expected]
    assert trace["t1_axc"].values == [1, 0]
    assert trace["led10"].values == [1, 0]


def test_overflow_noise_restart_and_unplugging_are_all_flagged(transmit, ktx, folder):
    chatter = [(tick / TICK_HZ, tick % 2) for tick in range(300)]
    sent = transmit([*chatter, (0.03, 0b110), (0.06, 0)])
    records = [Record.parse(line) for line in sent.splitlines()]
    lost = records[-1].number + 1 - len(records)
    assert lost > 100 and all(records)
    assert records[-1].tick < 320

    with monitoring("--out", "bad.log", "--json") as (process, cable):
        cable.write(sent + b"\xff\x00noise\n" + ktx[1].splitlines(keepends=True)[0])
        events = []
        while [event["kind"] for event in events[-2:]] != ["restart", "state"]:
            events.append(json.loads(process.stdout.readline()))
        cable.close()
        out, err = process.communicate()
    assert process.returncode == 3 and "was disconnected" in err
    end = json.loads(out)
    assert (end["ok"], end["lost"], end["damaged"], end["restarts"]) == (False, lost, 1, 1)
    state = {name: value for event in events[:-2] for name, value in event["signals"].items()}
    assert [state[name] for name in INPUTS[:4]] == [0, 1, 1, 0]
    assert sum(not line.startswith("#") for line in Path("bad.log").read_text().splitlines()) == (
        3 + len(records) + 1
    )
    with pytest.raises(InputError, match="not whole"):
        read_log(Path("bad.log"))


def test_a_quiet_board_sends_heartbeats(transmit):
    records = [Record.parse(line) for line in transmit([(0, 0), (0.83, 0)]).splitlines()]
    assert [(each.number, each.tick) for each in records[::2]] == [(0, 0), (2, 8192)]


def test_a_board_built_for_another_site_is_refused(ktx, short):
    with monitoring(short) as (process, cable):
        cable.write(ktx[1][:100])
        assert "built for another site" in process.communicate()[1]
    assert process.returncode == 2
    assert not list(Path().glob("*.log"))


def test_a_silent_port_fails_and_leaves_no_file(cli, folder):
    board, port = os.openpty()
    with os.fdopen(board), os.fdopen(port):
        ran = cli("monitor", os.ttyname(port), "--seconds", 0.1)
    assert (ran.status, ran.out) == (1, "No record was received\n")
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent --out old.log", "will not overwrite old.log"),
        ("absent", "cannot open absent: no such port"),
        ("old.log", "cannot open old.log: not a serial port"),
        ("absent --seconds nan", "positive and finite"),
    ],
)
def test_bad_arguments_get_one_line(arguments, message, cli):
    Path("old.log").write_text("earlier")
    ran = cli("monitor", *arguments.split())
    assert ran.status == 2 and message in ran.err
    assert Path("old.log").read_text() == "earlier"

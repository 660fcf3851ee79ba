"""The shell that puts any core on an iCE40: tick divider, power-on reset, event log and pads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil

from amaranth.hdl import (
    Cat,
    ClockDomain,
    Const,
    Elaboratable,
    Instance,
    IOPort,
    Module,
    Mux,
    ResetSignal,
    Signal,
)
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from hdl.core import Core
from hdl.eventlog import EventLog, Subject
from hdl.timebase import TICK_HZ

# Block RAM reads as zero for about 3 us after configuration; this is five times as long.
RESET_S = 15e-6

LOG_PORT = "log_tx"

# PIN_TYPE of SB_IO. The pad's own output register is no use here: it can only start low.
_PLAIN_INPUT = Const(0b0000_01, 6)
_PLAIN_OUTPUT = Const(0b0110_01, 6)


@dataclass(frozen=True, kw_only=True)
class Pad:
    """How one bit of a port meets its pin."""

    active_low: bool = False
    pull_up: bool = False


class Timebase(wiring.Component):
    """The shell's power-on reset and its divider. It takes no notice of its domain's reset.

    If `checked`, a second counter times the first. A tick that comes one cycle early or late, or
    not at all, then ends `running` until the FPGA is configured again.
    """

    def __init__(self, *, clock_hz: int, checked: bool = False) -> None:
        self.checked = checked
        self.tick_cycles = clock_hz // TICK_HZ
        self.reset_cycles = ceil(RESET_S * clock_hz)
        super().__init__({"running": Out(1), "tick": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # Configuration clears every flip-flop, which is all that starts this timer.
        age = Signal(range(self.reset_cycles), reset_less=True)
        started = Signal(reset_less=True)
        with m.If(age == self.reset_cycles - 1):
            m.d.sync += started.eq(1)
        with m.Else():
            m.d.sync += age.eq(age + 1)

        # The tick enables most of the core, so it comes straight from a register.
        phase = Signal(range(self.tick_cycles), reset_less=True)
        due = Signal(reset_less=True)
        last = phase == self.tick_cycles - 1
        m.d.sync += [phase.eq(Mux(last | ~started, 0, phase + 1)), due.eq(last & started)]
        m.d.comb += [self.running.eq(started), self.tick.eq(due)]

        if self.checked:
            # It counts down and starts by itself, so synthesis finds nothing to share.
            first = self.reset_cycles + self.tick_cycles
            left = Signal(range(first + 1), init=first, reset_less=True)
            failed = Signal(reset_less=True)
            m.d.sync += left.eq(Mux(left == 0, self.tick_cycles - 1, left - 1))
            m.d.sync += failed.eq(failed | ((left == 0) != due))
            m.d.comb += self.running.eq(started & ~failed)
        return m


class Shell(Elaboratable):
    """A core with its tick, its reset and the polarity of its pins.

    `pads` has a `Pad` for each bit, lowest first, of each port that is not a probe. `levels` has
    the electrical levels of those ports. The shell drives the reset of `sync`.

    An output comes from a register, one cycle behind the core, so that it cannot glitch. It shows
    the port's safe value (0 if there is none) from configuration until the reset ends, with or
    without a clock. Inputs are passed straight on: synchronising them is the core's job.

    With `log`, the ports that it names are reported on `log_tx`. Nothing leads back to the core.
    """

    def __init__(
        self,
        core: Core,
        *,
        clock_hz: int,
        pads: Mapping[str, Sequence[Pad]],
        log: Subject | None = None,
    ) -> None:
        if clock_hz < TICK_HZ or clock_hz % TICK_HZ:
            raise ValueError(f"The clock must be a multiple of {TICK_HZ} Hz, not {clock_hz} Hz")
        wanted = {name: port.width for name, port in core.pins.items() if not port.probe}
        given = {name: len(bits) for name, bits in pads.items()}
        if given != wanted:
            raise ValueError(f"There must be a pad for each bit of {wanted}, not of {given}")

        self._core = core
        self._clock_hz = clock_hz
        self._log = log
        self._tick_cycles = clock_hz // TICK_HZ
        self._inverted = {
            name: sum(pad.active_low << bit for bit, pad in enumerate(pads[name]))
            for name in wanted
        }
        self.levels = {
            name: Signal(
                width, init=(core.pins[name].safe or 0) ^ self._inverted[name], name=f"{name}_level"
            )
            for name, width in wanted.items()
        }
        self.log_tx = Signal(init=1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.core = core = self._core

        m.submodules.timebase = timebase = Timebase(
            clock_hz=self._clock_hz, checked=bool(core.channels)
        )
        m.d.comb += [ResetSignal().eq(~timebase.running), core.tick.eq(timebase.tick)]

        for name, level in self.levels.items():
            if core.pins[name].direction == "in":
                m.d.comb += getattr(core, name).eq(level ^ self._inverted[name])
            else:
                m.d.sync += level.eq(getattr(core, name) ^ self._inverted[name])

        if self._log:
            m.submodules.log = log = EventLog(
                self._log, clock_hz=self._clock_hz, tick_cycles=self._tick_cycles
            )
            m.d.comb += [
                log.tick.eq(core.tick),
                log.levels.eq(Cat(core.port(name) for name in self._log.signals)),
                self.log_tx.eq(log.tx),
            ]
        return m


class Ice40Top(Elaboratable):
    """A `Shell` behind iCE40 I/O cells. Its ports are `clk`, the core's and any `LOG_PORT`."""

    def __init__(
        self,
        core: Core,
        *,
        clock_hz: int,
        pads: Mapping[str, Sequence[Pad]],
        log: Subject | None = None,
    ) -> None:
        self._shell = Shell(core, clock_hz=clock_hz, pads=pads, log=log)
        self._logs = log is not None
        self._ports = core.pins
        self._pads = pads

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.domains.sync = sync = ClockDomain()
        m.submodules.shell = self._shell

        m.submodules.clk_pad = Instance(
            "SB_GB_IO",
            p_PIN_TYPE=_PLAIN_INPUT,
            io_PACKAGE_PIN=IOPort(1, name="clk"),
            o_GLOBAL_BUFFER_OUTPUT=sync.clk,
        )
        for name, level in self._shell.levels.items():
            pins = IOPort(len(level), name=name)
            for bit, pad in enumerate(self._pads[name]):
                if self._ports[name].direction == "in":
                    path = {"p_PIN_TYPE": _PLAIN_INPUT, "o_D_IN_0": level[bit]}
                else:
                    path = {"p_PIN_TYPE": _PLAIN_OUTPUT, "i_D_OUT_0": level[bit]}
                m.submodules[f"{name}_pad{bit}"] = Instance(
                    "SB_IO", p_PULLUP=Const(pad.pull_up, 1), io_PACKAGE_PIN=pins[bit], **path
                )
        if self._logs:
            m.submodules.log_pad = Instance(
                "SB_IO",
                p_PIN_TYPE=_PLAIN_OUTPUT,
                io_PACKAGE_PIN=IOPort(1, name=LOG_PORT),
                i_D_OUT_0=self._shell.log_tx,
            )
        return m

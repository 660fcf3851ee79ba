"""Runs one vector's worth of faults through one trial, and classifies each."""

import ctypes
from array import array
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any

from crossbuck.devices.design import Bus, Design
from crossbuck.fpga.netlist import Netlist
from crossbuck.fpga.synthesis import synthesise
from crossbuck.fpga.verilog import CORE_MODULE
from crossbuck.jobs.faults.lanes import Layout, compile_kernel
from crossbuck.jobs.faults.model import Effect, GateFault
from crossbuck.jobs.faults.trial import Trial, classify
from hdl.timebase import TICK_HZ
from twin.trace import Wave

_ONLY_COMPARED = -1


@dataclass(frozen=True)
class Verdict:
    """`time_s` is when a dangerous fault first leaves the protection short."""

    effect: Effect
    flagged: bool
    time_s: float | None


@cache
def load_netlist(design: Design) -> Netlist:
    probes = [name for name, port in design.pins.items() if port.probe]
    return Netlist(synthesise(design) / "netlist.json", CORE_MODULE, unpinned=probes)


class Kernel:
    """The compiled netlist of one design. `room` is the number of faults in one run."""

    def __init__(self, design: Design) -> None:
        netlist = load_netlist(design)
        inputs = [net for name in Bus(design.pins, "in").widths for net in netlist.inputs[name]]
        self._layout = Layout(netlist, inputs)
        self._library = library = ctypes.CDLL(str(compile_kernel(self._layout)))
        pointer, count = ctypes.c_void_p, ctypes.c_int64
        library.batch_run.argtypes = [pointer, count] * 5
        library.batch_run.restype = library.batch_changes.restype = pointer
        library.batch_changes.argtypes = [pointer, count, pointer]
        library.batch_differs.argtypes = [pointer, ctypes.c_int]
        library.batch_differs.restype = ctypes.c_bool
        library.batch_free.argtypes = [pointer]
        self.room: int = library.batch_lanes() - 1

    def run(self, trial: Trial, faults: Sequence[GateFault]) -> list[Verdict]:
        safety, outputs = trial.safety, self._layout.netlist.outputs
        watches = [
            (pin, bit, round(safety.dynamic.get(pin, 0) * TICK_HZ))
            for pin in [*safety.vital, *safety.flags]
            for bit in range(len(outputs[pin]))
        ]
        recorded = len(watches)
        watches += [
            (p, bit, _ONLY_COMPARED) for p in safety.shown for bit in range(len(outputs[p]))
        ]
        with self._simulate(trial, faults, watches) as batch:
            judge = _Judge(trial, [(pin, bit) for pin, bit, _ in watches[:recorded]])
            verdicts = [
                judge(
                    [self._changes(batch, lane * len(watches) + n) for n in range(recorded)],
                    shown_differs=self._library.batch_differs(batch, lane),
                )
                for lane in range(len(faults) + 1)
            ]
        return verdicts[1:]

    @contextmanager
    def _simulate(
        self, trial: Trial, faults: Sequence[GateFault], watches: Sequence[tuple[str, int, int]]
    ) -> Iterator[Any]:
        layout, width = self._layout, len(self._layout.inputs)
        levels = bytes(inputs >> bit & 1 for _, inputs in trial.steps for bit in range(width))
        strikes = [(fault, layout.place[fault.net], lane) for lane, fault in enumerate(faults, 1)]
        tables: list[Sequence[tuple[int, ...]]] = [
            [(ticks, number * width) for number, (ticks, _) in enumerate(trial.steps)],
            [(f.kind == "stuck-at-1", net, lane) for f, net, lane in strikes if f.kind != "upset"],
            sorted(
                (trial.lead_ticks + f.tick, n, lane) for f, n, lane in strikes if f.kind == "upset"
            ),
            [(layout.place[layout.netlist.outputs[pin][bit]], hold) for pin, bit, hold in watches],
        ]
        steps, stuck, upsets, watched = (
            (array("q", chain.from_iterable(table)).tobytes(), len(table)) for table in tables
        )
        batch = self._library.batch_run(*steps, levels, trial.lead_ticks, *stuck, *upsets, *watched)
        try:
            yield batch
        finally:
            self._library.batch_free(batch)

    def _changes(self, batch: Any, index: int) -> bytes:
        count = ctypes.c_int64()
        start = self._library.batch_changes(batch, index, ctypes.byref(count))
        return ctypes.string_at(start, 8 * count.value) if count.value else b""


class _Judge:
    """The first lane that it is shown is the sound one. Lanes with equal outputs share the work."""

    def __init__(self, trial: Trial, bits: Sequence[tuple[str, int]]) -> None:
        self._trial = trial
        self._bits = bits
        self._safety = trial.safety
        self._vital = sum(pin in self._safety.vital for pin, _ in bits)
        self._deviations: dict[tuple[bytes, ...], tuple[float | None, bool]] = {}

    def __call__(self, changes: Sequence[bytes], *, shown_differs: bool) -> Verdict:
        vital = tuple(changes[: self._vital])
        if not self._deviations:
            self._sound_changes = changes
            self._sound = self._trial.protection(self._waves(changes, self._safety.vital))
        if vital not in self._deviations:
            faulty = self._trial.protection(self._waves(changes, self._safety.vital))
            self._deviations[vital] = self._trial.deviation(self._sound, faulty)
        time_s, greater = self._deviations[vital]
        flagged = changes[self._vital :] != self._sound_changes[
            self._vital :
        ] and self._trial.flagged(
            self._waves(self._sound_changes, self._safety.flags),
            self._waves(changes, self._safety.flags),
        )
        effect = classify(
            short=time_s is not None, greater=greater, flagged=flagged, shown_differs=shown_differs
        )
        return Verdict(effect, flagged, time_s)

    def _waves(self, changes: Sequence[bytes], pins: Sequence[str]) -> dict[str, Wave]:
        """Each port's value in a scenario's own time, from the ticks at which its bits toggled."""
        toggles: dict[str, list[tuple[int, int]]] = {pin: [] for pin in pins}
        for (pin, bit), ticks in zip(self._bits, changes, strict=True):
            if pin in toggles:
                toggles[pin] += ((tick - self._trial.lead_ticks, bit) for tick in array("q", ticks))
        waves = {pin: Wave() for pin in pins}
        for pin, wave in waves.items():
            value = 0
            for tick, bit in sorted(toggles[pin]):
                value ^= 1 << bit
                if tick <= 0:
                    wave.initial = value
                elif tick <= self._trial.ticks:
                    wave.record(tick / TICK_HZ, value)
        return waves


@cache
def kernel_for(design: Design) -> Kernel:
    return Kernel(design)

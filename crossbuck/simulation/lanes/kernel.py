"""A compiled netlist, fed with recorded inputs."""

import ctypes
import struct
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from crossbuck.fpga.netlist import Net, Netlist
from crossbuck.simulation.lanes.compiling import Layout, compile_kernel
from hdl.timebase import TICK_HZ
from twin.trace import Wave

UPSET: Literal[2] = 2
ONLY_COMPARED = -1


class Step(NamedTuple):
    """Packed `inputs`, with the reset in bit 0, for so many ticks that each last `length`."""

    ticks: int
    inputs: int
    length: float = 1


class Strike(NamedTuple):
    """A net sticks at a level before this tick, or a flip-flop is upset after it."""

    tick: int
    net: Net
    level: Literal[0, 1, 2]


class Watch(NamedTuple):
    """One bit of an output. With a `hold` in ticks, it is a charge pump on it that is recorded."""

    pin: str
    bit: int
    hold: float = 0


@dataclass(frozen=True)
class Lane:
    """For each watch that is recorded, the times at which it toggled, packed as doubles.

    `differs` says whether one that is only compared was ever unlike that of the sound lane.
    """

    changes: tuple[bytes, ...]
    differs: bool

    def waves(
        self, watches: Sequence[Watch], pins: Iterable[str], *, lead_ticks: int, ticks: int
    ) -> dict[str, Wave]:
        """The values of these ports, with time 0 after `lead_ticks`."""
        toggles: dict[str, list[tuple[float, int]]] = {pin: [] for pin in pins}
        for (pin, bit, _), times in zip(watches, self.changes, strict=True):
            if pin in toggles:
                toggles[pin] += ((tick - lead_ticks, bit) for tick in array("d", times))
        waves = {pin: Wave() for pin in toggles}
        for pin, wave in waves.items():
            value = 0
            for tick, bit in sorted(toggles[pin]):
                value ^= 1 << bit
                if tick <= 0:
                    wave.initial = value
                elif tick <= ticks:
                    wave.record(tick / TICK_HZ, value)
        return waves


class Kernel:
    """`inputs` are ports, in the order of packing. `room` is the lanes besides the sound one."""

    def __init__(self, netlist: Netlist, inputs: Iterable[str]) -> None:
        self._layout = Layout(netlist, [net for name in inputs for net in netlist.inputs[name]])
        self._library = library = ctypes.CDLL(str(compile_kernel(self._layout)))
        pointer: Any = ctypes.c_void_p
        count = ctypes.c_int64
        library.batch_run.argtypes = [
            pointer,
            count,
            pointer,
            count,
            pointer,
            count,
            *[pointer] * 3,
        ]
        library.batch_changes.argtypes = [pointer, count, pointer]
        library.batch_differs.argtypes = [pointer, ctypes.c_int]
        library.batch_differs.restype = ctypes.c_bool
        library.batch_free.argtypes = library.batch_levels_seen.argtypes = [pointer]
        library.batch_run.restype = library.batch_changes.restype = pointer
        library.batch_levels_seen.restype = pointer
        self.room: int = library.batch_lanes() - 1

    def watches(self, pins: Iterable[str], holds: Mapping[str, float] | None = None) -> list[Watch]:
        outputs = self._layout.netlist.outputs
        return [
            Watch(pin, bit, (holds or {}).get(pin, 0))
            for pin in pins
            for bit in range(len(outputs[pin]))
        ]

    def run(
        self,
        steps: Sequence[Step],
        lanes: Sequence[Sequence[Strike]],
        watches: Sequence[Watch],
        *,
        idle_cycles: int = 0,
        most_changes: int = 2**62,
    ) -> Iterator[Lane]:
        """The sound lane, then one for each of `lanes`.

        A lane is recorded no further once one of its watches has had `most_changes`.
        """
        for first in range(0, max(len(lanes), 1), self.room):
            some = lanes[first : first + self.room]
            batch = self._start(steps, some, watches, (idle_cycles, most_changes, -1))
            try:
                for lane in range(bool(first), len(some) + 1):
                    changes = (
                        b"" if each.hold < 0 else self._changes(batch, lane * len(watches) + n)
                        for n, each in enumerate(watches)
                    )
                    yield Lane(tuple(changes), self._library.batch_differs(batch, lane))
            finally:
                self._library.batch_free(batch)

    def levels_seen(
        self, steps: Sequence[Step], from_tick: int, idle_cycles: int = 0
    ) -> set[tuple[Net, int]]:
        """Each net, with each level that it has at some time from that tick on."""
        batch = self._start(steps, [], [], (idle_cycles, 0, from_tick))
        seen = ctypes.string_at(self._library.batch_levels_seen(batch), self._layout.size)
        self._library.batch_free(batch)
        places = self._layout.place.items()
        return {(net, level) for net, at in places for level in (0, 1) if seen[at] >> level & 1}

    def _start(
        self,
        steps: Sequence[Step],
        lanes: Sequence[Sequence[Strike]],
        watches: Sequence[Watch],
        options: tuple[int, int, int],
    ) -> int:
        layout, width = self._layout, len(self._layout.inputs)
        place, outputs = layout.place, layout.netlist.outputs
        offsets = {inputs: n * width for n, inputs in enumerate({step.inputs for step in steps})}
        levels = bytes(inputs >> bit & 1 for inputs in offsets for bit in range(width))
        strikes = [
            (tick, place[net], lane, level)
            for lane, own in enumerate(lanes, start=1)
            for tick, net, level in own
        ]
        strikes.sort(key=lambda strike: (strike[0], strike[3] == UPSET))
        cone = layout.netlist.cone(outputs[pin][bit] for pin, bit, _ in watches)
        matter = {cell.output for cell in (cone if watches else layout.netlist.flip_flops)}
        batch: int = self._library.batch_run(
            *_packed("qqd", [(step.ticks, offsets[step.inputs], step.length) for step in steps]),
            *_packed("qqqq", strikes),
            *_packed("qd", [(place[outputs[pin][bit]], hold) for pin, bit, hold in watches]),
            levels,
            bytes(cell.output in matter for cell in layout.netlist.flip_flops),
            struct.pack("qqq", *options),
        )
        return batch

    def _changes(self, batch: int, index: int) -> bytes:
        count = ctypes.c_int64()
        start = self._library.batch_changes(batch, index, ctypes.byref(count))
        return ctypes.string_at(start, 8 * count.value) if count.value else b""


def _packed(form: str, rows: Sequence[tuple[float, ...]]) -> tuple[bytes, int]:
    return b"".join(struct.pack(form, *row) for row in rows), len(rows)

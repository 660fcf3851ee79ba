"""The faults of a netlist, and the classes into which they fall."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from enum import IntEnum
from random import Random
from typing import Literal

from crossbuck.base.errors import InputError
from crossbuck.fpga.netlist import Net, Netlist
from hdl.timebase import TICK_HZ


class Effect(IntEnum):
    """From harmless to worst. A fault's class is the worst that any scenario shows."""

    NO_EFFECT = 0
    DISPLAY_ONLY = 1
    SAFE = 2
    DANGEROUS_FLAGGED = 3
    DANGEROUS_UNFLAGGED = 4

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True)
class GateFault:
    """A stuck cell output, from a scenario's time 0 on; or a flip-flop turned over after a tick.

    An upset belongs to one scenario, by its number.
    """

    net: Net
    kind: Literal["stuck-at-0", "stuck-at-1", "upset"]
    tick: int = 0
    scenario: int | None = None

    def name(self, netlist: Netlist) -> str:
        when = f"@{self.tick / TICK_HZ:.4f}" if self.kind == "upset" else ""
        return f"{netlist.labels[self.net]}:{self.kind}{when}"


def gate_faults(
    netlist: Netlist, ticks: list[int], *, upsets: int, seed: int
) -> Iterator[GateFault]:
    """`ticks` has each scenario's length. Every flip-flop is upset once in each of `upsets` equal
    shares of the whole time.
    """
    for cell in *netlist.gates, *netlist.flip_flops:  # Neighbours together disturb the least.
        yield GateFault(cell.output, "stuck-at-0")
        yield GateFault(cell.output, "stuck-at-1")
    rng = Random(seed)
    for cell in netlist.flip_flops:
        for share in range(upsets):
            tick, scenario = int((share + rng.random()) / upsets * sum(ticks)), 0
            while tick >= ticks[scenario]:
                tick, scenario = tick - ticks[scenario], scenario + 1
            yield GateFault(cell.output, "upset", tick, scenario)


def parse_fault(name: str, netlist: Netlist) -> GateFault:
    """The fault that `GateFault.name` gives this name."""
    parts = re.fullmatch(r"(.+):(?:(stuck-at-[01])|upset@(\d{1,7}(?:\.\d*)?))", name)
    if parts is None:
        raise InputError(f"{name!r} is not CELL:stuck-at-0, CELL:stuck-at-1 or CELL:upset@SECONDS")
    label, stuck, time_s = parts.groups()
    cells = netlist.cells if stuck else netlist.flip_flops
    nets = {netlist.labels[cell.output]: cell.output for cell in cells}
    if label not in nets:
        close = get_close_matches(label, nets, n=1)
        advice = f"; did you mean {close[0]}?" if close else ""
        raise InputError(
            f"this netlist has no {'cell' if stuck else 'flip-flop'} {label!r}{advice}"
        )
    if stuck:
        return GateFault(nets[label], "stuck-at-1" if stuck.endswith("1") else "stuck-at-0")
    return GateFault(nets[label], "upset", round(float(time_s) * TICK_HZ))

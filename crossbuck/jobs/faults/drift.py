"""Faults of the shell's divider and reset.

The timebase runs by itself at the board's clock, which shows what a fault does to the tick and to
the reset. That is then done to the core.
"""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor, inf
from typing import Literal

from crossbuck.jobs.faults.model import CLOCK_HZ, GateFault, Target
from crossbuck.simulation.cosim import Engine
from crossbuck.simulation.lanes.kernel import Lane, Step, Strike
from crossbuck.simulation.lanes.recording import between
from hdl.timebase import TICK_HZ

_TICK_CYCLES = CLOCK_HZ // TICK_HZ
# The fault comes midway between two ticks, and its lasting effect is read well after that.
_STRUCK, _SETTLED, _END = (round(ticks * _TICK_CYCLES) for ticks in (2.6, 8, 20))


@dataclass(frozen=True)
class Drift:
    """From the tick `at_tick` of a scenario, ticks come at `rate` times their proper rate."""

    rate: Fraction = Fraction(1)
    reset: Literal["never", "once", "held"] = "never"
    at_tick: int = 0

    def applied(self, steps: Sequence[Step], lead_ticks: int) -> Iterator[Step]:
        """A recording as the core would meet it."""
        start = lead_ticks + self.at_tick
        reset_end = start + {"never": 0, "once": 1, "held": inf}[self.reset]
        yield from between(steps, 0, start)
        for step in between(steps, start, reset_end):
            yield step._replace(inputs=step.inputs | 1)
        if reset_end < inf and self.rate:
            time = 0
            for step in between(steps, int(reset_end), inf):
                ticks = floor((time + step.ticks) * self.rate) - floor(time * self.rate)
                yield Step(ticks, step.inputs, float(1 / self.rate))
                time += step.ticks


def drifts(target: Target, faults: Sequence[GateFault]) -> list[Drift]:
    kernel = target.timebase_kernel
    lanes = [[Strike(_STRUCK, fault.net, fault.level)] for fault in faults]
    _, *faulty = kernel.run([Step(_END, 0)], lanes, kernel.watches(["tick", "running"]))
    found = [_drift(lane, fault.tick) for fault, lane in zip(faults, faulty, strict=True)]
    if target.own_cycles:  # Logic that keeps its own time feels only the reset.
        return [Drift() if it.reset == "never" else replace(it, rate=Fraction(1)) for it in found]
    return found


def _drift(lane: Lane, at_tick: int) -> Drift:
    tick, running = (array("d", changes) for changes in lane.changes)
    if len(running) % 2 == 0 or running[-1] > _SETTLED:
        return Drift(reset="held", at_tick=at_tick)
    pulses = [pulse for pulse in zip(tick[::2], tick[1::2], strict=False) if pulse[0] > _SETTLED]
    if len(pulses) < 2:  # It has stopped, high or low.
        share = Fraction(len(tick) % 2)
    else:
        high = sum(fall - rise for rise, fall in pulses[:-1])
        share = Fraction(round(high), round(pulses[-1][0] - pulses[0][0]))
    found = Drift(share * _TICK_CYCLES, "once" if len(running) > 1 else "never", at_tick)
    return Drift() if found == Drift(at_tick=at_tick) else found


class Drifting:
    """An engine that suffers a drift. The world goes on counting true ticks."""

    def __init__(self, engine: Engine, drift: Drift, lead_ticks: int) -> None:
        self._engine = engine
        self._drift = drift
        self._time = -lead_ticks - drift.at_tick  # true ticks since the fault
        self._done = 0  # the core's ticks since then
        self._outputs = 0

    async def run(self, inputs: int, ticks: int) -> tuple[int, int]:
        drift = self._drift
        if self._time < 0:
            ran, self._outputs = await self._engine.run(inputs, min(ticks, -self._time))
        elif drift.reset == "held" or (drift.reset == "once" and self._time == 0):
            ran, self._outputs = await self._engine.run(
                inputs | 1, 1 if drift.reset == "once" else ticks
            )
            self._done = floor((self._time + ran) * drift.rate)
        else:
            ran = await self._run_scaled(inputs, ticks)
        self._time += ran
        return ran, self._outputs

    async def _run_scaled(self, inputs: int, ticks: int) -> int:
        """It stops at the end of the true tick in which an output changes."""
        rate, before = self._drift.rate, self._outputs
        while (left := floor((self._time + ticks) * rate) - self._done) > 0:
            ran, self._outputs = await self._engine.run(inputs, left)
            self._done += ran
            if self._outputs != before:
                ticks = min(ticks, -(-self._done // rate) - self._time)
        return ticks

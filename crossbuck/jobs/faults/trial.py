"""One scenario made ready for faults: its stimulus, and the verdict on any faulty outputs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from heapq import merge
from math import ceil

from crossbuck.base.errors import CrossbuckError
from crossbuck.devices.reference import run_twin
from crossbuck.devices.roles import Safety, failable
from crossbuck.devices.scenario import Scenario
from crossbuck.jobs.faults.model import Effect
from crossbuck.simulation.cosim import Engine
from crossbuck.simulation.engines.native import NativeModel
from crossbuck.simulation.results import assess
from hdl.timebase import TICK_HZ
from twin.simulation import Simulation
from twin.trace import Trace, Wave

# A trial goes on for this long after the last change that matters.
_TAIL_S = 1


class _Recorder:
    def __init__(self, engine: Engine, steps: list[tuple[int, int]]) -> None:
        self._engine = engine
        self._steps = steps

    async def run(self, inputs: int, ticks: int) -> tuple[int, int]:
        ran, outputs = await self._engine.run(inputs, ticks)
        earlier = self._steps.pop()[0] if self._steps and self._steps[-1][1] == inputs else 0
        self._steps.append((earlier + ran, inputs))
        return ran, outputs


@dataclass(frozen=True)
class Trial:
    """`steps` are the ticks for which each set of inputs was held in the fault-free closed loop.

    The first `lead_ticks` of them come before time 0, and `ticks` after it.
    """

    scenario: Scenario
    steps: Sequence[tuple[int, int]]
    lead_ticks: int
    ticks: int

    @classmethod
    def record(cls, scenario: Scenario, model: NativeModel) -> "Trial":
        device, safety = scenario.device, failable(scenario.device).safety
        twin = run_twin(device)
        steps: list[tuple[int, int]] = []
        sound = model.run(device, twin.ticks, through=partial(_Recorder, steps=steps))
        if disagreement := assess(scenario, twin, sound).disagreement:
            raise CrossbuckError(f"{scenario.name} disagrees even without a fault: {disagreement}")
        names = [*safety.protections, *safety.shown]
        last_s = max((t for name in names for t in twin.trace[name].times_s[-1:]), default=0)
        ticks = min(ceil((last_s + _TAIL_S) * TICK_HZ), twin.ticks)
        lead_ticks = sum(held for held, _ in steps) - twin.ticks
        return cls(scenario, list(_first(steps, lead_ticks + ticks)), lead_ticks, ticks)

    @cached_property
    def safety(self) -> Safety:
        return failable(self.scenario.device).safety

    def protection(self, outputs: Mapping[str, Wave]) -> Trace:
        """What the world makes of these vital outputs. Those of dynamic pins are their pumps'."""
        device = self.scenario.device
        sim = device.start(Simulation())
        dynamic = self.safety.dynamic
        changes = []
        for pin, wave in outputs.items():
            wire = f"{pin}_live" if pin in dynamic else pin
            sim.force(wire, wave.initial)
            changes.append([(time_s, wire, value) for time_s, value in wave.changes()])
        for time_s, wire, value in merge(*changes):
            sim.run_until(time_s)
            sim.force(wire, value)
        sim.run_until(self.ticks / TICK_HZ)
        return replace(sim.trace, waves={n: sim.trace[n] for n in self.safety.protections})

    def deviation(self, sound: Trace, faulty: Trace) -> tuple[float | None, bool]:
        """When the protection first falls short, if it does; and whether it is ever greater."""
        short, greater = [], False
        for name, within_s in self.safety.protections.items():
            excess = partial(_excess, within_s=within_s, end_s=sound.end_s)
            if (time_s := excess(sound[name], faulty[name])) is not None:
                short.append(time_s)
            greater |= excess(faulty[name], sound[name]) is not None
        return min(short, default=None), greater

    def flagged(self, sound: Mapping[str, Wave], faulty: Mapping[str, Wave]) -> bool:
        """Whether a fault output is ever raised while the sound logic's is not."""
        return any(
            faulty[name].at(time_s) and not sound[name].at(time_s)
            for name in self.safety.flags
            for time_s in {0.0, *sound[name].times_s, *faulty[name].times_s}
        )


def _first(steps: Sequence[tuple[int, int]], ticks: int) -> Iterator[tuple[int, int]]:
    for held, inputs in steps:
        if ticks > 0:
            yield min(held, ticks), inputs
        ticks -= held


def classify(*, short: bool, greater: bool, flagged: bool, shown_differs: bool) -> Effect:
    if short:
        return Effect.DANGEROUS_FLAGGED if flagged else Effect.DANGEROUS_UNFLAGGED
    if greater:
        return Effect.SAFE
    return Effect.DISPLAY_ONLY if shown_differs else Effect.NO_EFFECT


def _excess(more: Wave, less: Wave, *, within_s: float, end_s: float) -> float | None:
    """The first time at which `more` is above `less`, but for an edge a little out of place."""
    times_s = sorted({0.0, *more.times_s, *less.times_s})
    for start_s, until_s in zip(times_s, [*times_s[1:], end_s], strict=True):
        if more.at(start_s) > less.at(start_s):
            nearby = (start_s - within_s, start_s + within_s)
            moved = (
                until_s - start_s <= within_s and more.changes(*nearby) and less.changes(*nearby)
            )
            if not moved and start_s + within_s < end_s:
                return start_s
    return None

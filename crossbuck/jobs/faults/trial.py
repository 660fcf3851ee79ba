"""One scenario made ready for faults: its stimulus, and the verdict on any faulty outputs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from heapq import merge
from itertools import pairwise
from math import ceil, inf

from crossbuck.base.errors import CrossbuckError
from crossbuck.devices.reference import run_twin
from crossbuck.devices.roles import Safety, failable
from crossbuck.devices.scenario import Scenario
from crossbuck.jobs.faults.model import Effect
from crossbuck.simulation.engines.native import NativeModel
from crossbuck.simulation.lanes.kernel import Step
from crossbuck.simulation.lanes.recording import Recorder, between
from crossbuck.simulation.results import assess
from hdl.timebase import TICK_HZ
from twin.simulation import Simulation
from twin.trace import Trace, Wave

# A trial goes on for this long after the last change that matters.
_TAIL_S = 1


@dataclass(frozen=True)
class Deviation:
    """The times at which the protection falls short, and whether it is ever greater."""

    short_s: Sequence[float]
    greater: bool


@dataclass(frozen=True)
class Verdict:
    """`time_s` is when the protection first falls short. A fault may be `flagged` too late."""

    effect: Effect
    flagged: bool
    time_s: float | None


@dataclass(frozen=True)
class Trial:
    """`steps` are the ticks for which each set of inputs was held in the fault-free closed loop.

    The first `lead_ticks` of them come before time 0, and `ticks` after it.
    """

    scenario: Scenario
    steps: Sequence[Step]
    lead_ticks: int
    ticks: int

    @classmethod
    def record(cls, scenario: Scenario, model: NativeModel) -> "Trial":
        device, safety = scenario.device, failable(scenario.device).safety
        twin = run_twin(device)
        steps: list[Step] = []
        sound = model.run(device, twin.ticks, through=partial(Recorder, steps=steps))
        if disagreement := assess(scenario, twin, sound).disagreement:
            raise CrossbuckError(f"{scenario.name} disagrees even without a fault: {disagreement}")
        names = [*safety.protections, *safety.shown]
        last_s = max((t for name in names for t in twin.trace[name].times_s[-1:]), default=0)
        ticks = min(ceil((last_s + _TAIL_S) * TICK_HZ), twin.ticks)
        lead_ticks = sum(step.ticks for step in steps) - twin.ticks
        return cls(scenario, list(between(steps, 0, lead_ticks + ticks)), lead_ticks, ticks)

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

    def verdict(
        self,
        deviation: Deviation,
        sound: Mapping[str, Wave],
        faulty: Mapping[str, Wave],
        *,
        shown_differs: bool,
    ) -> Verdict:
        """`sound` and `faulty` hold the fault outputs. A flag counts only if it comes in time."""
        raised = [span for name in self.safety.flags for span in _raised(sound[name], faulty[name])]
        if deviation.short_s:
            slack_s = max(self.safety.protections.values())
            device = failable(self.scenario.device)
            in_time = all(
                any(on_s <= device.flag_due_s(t) + slack_s and t < off_s for on_s, off_s in raised)
                for t in deviation.short_s
            )
            effect = Effect.DANGEROUS_FLAGGED if in_time else Effect.DANGEROUS_UNFLAGGED
        elif deviation.greater:
            effect = Effect.SAFE
        else:
            effect = Effect.DISPLAY_ONLY if shown_differs else Effect.NO_EFFECT
        return Verdict(effect, bool(raised), min(deviation.short_s, default=None))

    def deviation(self, sound: Trace, faulty: Trace) -> Deviation:
        short_s: list[float] = []
        greater = False
        for name, within_s in self.safety.protections.items():
            excess = partial(_excess, within_s=within_s, end_s=sound.end_s)
            short_s += excess(sound[name], faulty[name])
            greater |= bool(excess(faulty[name], sound[name]))
        return Deviation(short_s, greater)


def _stretches(one: Wave, other: Wave, end_s: float) -> Iterator[tuple[float, float]]:
    """Neither wave changes within one of these."""
    return pairwise([*sorted({0.0, *one.times_s, *other.times_s}), end_s])


def _raised(sound: Wave, faulty: Wave) -> list[tuple[float, float]]:
    """When a fault output is up, while that of the sound logic is not."""
    spans = _stretches(sound, faulty, inf)
    return [span for span in spans if faulty.at(span[0]) and not sound.at(span[0])]


def _excess(more: Wave, less: Wave, *, within_s: float, end_s: float) -> list[float]:
    """Each time at which `more` goes above `less`, but for an edge a little out of place."""
    found = []
    for start_s, until_s in _stretches(more, less, end_s):
        if more.at(start_s) > less.at(start_s):
            nearby = (start_s - within_s, start_s + within_s)
            moved = (
                until_s - start_s <= within_s and more.changes(*nearby) and less.changes(*nearby)
            )
            if not moved and start_s + within_s < end_s:
                found.append(start_s)
    return found

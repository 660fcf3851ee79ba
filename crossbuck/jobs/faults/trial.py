"""One scenario made ready for faults: its stimulus, and the verdict on any faulty outputs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from heapq import merge
from itertools import pairwise
from math import ceil, inf

from crossbuck.base.cache import digest_of
from crossbuck.base.errors import CrossbuckError
from crossbuck.devices.device import Device
from crossbuck.devices.reference import Run, run_twin
from crossbuck.devices.roles import Safety, failable
from crossbuck.devices.scenario import Scenario
from crossbuck.jobs.faults.model import Effect
from crossbuck.simulation.engines.native import NativeModel
from crossbuck.simulation.lanes.kernel import Step
from crossbuck.simulation.lanes.recording import Recorder, between
from crossbuck.simulation.results import assess
from crossbuck.simulation.rules_only import check_rules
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
    digests: Sequence[str] = ()  # of the files that the scenario was read from

    @classmethod
    def record(cls, scenario: Scenario, model: NativeModel, rules_only: bool = False) -> "Trial":
        device, safety = scenario.device, failable(scenario.device).safety
        recording = _Recording(model)
        if rules_only:
            result = check_rules(scenario, recording)
        else:
            twin = run_twin(device)
            sound = recording.run(device, twin.ticks)
            result = assess(scenario, twin, sound, strict=device.fitted is None)
        if result.disagreement or (rules_only and not result.ok):
            verb = "fails" if rules_only else "disagrees"
            raise CrossbuckError(
                f"{scenario.name} {verb} even without a fault: {result.problems[0]}"
            )
        trace = result.gateware if device.fitted and result.gateware else result.twin
        names = [*safety.protections, *safety.shown]
        last_s = max((t for name in names for t in trace[name].times_s[-1:]), default=0)
        ticks = min(ceil((last_s + _TAIL_S) * TICK_HZ), result.ticks)
        lead_ticks = sum(step.ticks for step in recording.steps) - result.ticks
        steps = list(between(recording.steps, 0, lead_ticks + ticks))
        digests = [digest_of(path) for path in scenario.files if path.is_file()]
        return cls(scenario, steps, lead_ticks, ticks, digests)

    @cached_property
    def safety(self) -> Safety:
        """Only the outputs that the logic under test has."""
        device = failable(self.scenario.device)
        safety, lacking = device.safety, device.lacking
        return replace(
            safety,
            flags=[name for name in safety.flags if name not in lacking],
            shown=[name for name in safety.shown if name not in lacking],
        )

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


@dataclass(frozen=True)
class _Recording:
    model: NativeModel
    steps: list[Step] = field(default_factory=list)

    def run(self, device: Device, ticks: int) -> Run:
        return self.model.run(device, ticks, through=partial(Recorder, steps=self.steps))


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

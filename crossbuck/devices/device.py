"""The Device seam: what it takes to simulate and verify a kind of equipment.

The report and the campaigns ask for more. roles.py has what a device may add for each.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from crossbuck.devices.bench import Bench
from crossbuck.devices.design import Design
from twin.crossing.outcome import RoadOutcome
from twin.rules import Alarm, Violation
from twin.simulation import Simulation
from twin.trace import Trace

# Each step of a warm-up lasts this long, which is enough to pass the input filters.
SETTLE_TICKS = 16


@dataclass(frozen=True)
class Tolerance:
    """How near the gateware must come to the twin on one signal.

    `unit` is what one count of the gateware's port is worth in the twin's units. `sampling_s` is
    the part of `time_s` that comes from the gateware's seeing its inputs only on the tick.
    A signal that `starts_with` another rises only with that one, and falls at a time of its own.
    """

    time_s: float
    value: float = 0.0
    unit: float = 1
    sampling_s: float = 0.0
    starts_with: str | None = None


@dataclass(frozen=True)
class AtRoad:
    """The figures of one crossing among several."""

    at_m: float
    trains: Sequence[Any]
    road: RoadOutcome


@dataclass(frozen=True)
class Findings:
    """A device's verdict on one trace. `trains` holds a dataclass with a `name` for each train."""

    violations: Sequence[Violation]
    trains: Sequence[Any]
    notes: Sequence[str] = ()
    alarms: Sequence[Alarm] = ()
    road: RoadOutcome | None = None
    crossings: Sequence[AtRoad] = ()
    caveats: Sequence[str] = ()  # why a pass is not a plain one


@dataclass(frozen=True)
class Device(ABC):
    """Equipment as one scenario sets it up. It must pickle, since runs go to other processes.

    A user's logic is `fitted` in the place of `design`. It may have only some of the ports.
    """

    bench: Bench = field(default=Bench(), kw_only=True)
    fitted: Design | None = field(default=None, kw_only=True)

    @property
    @abstractmethod
    def rules(self) -> Sequence[str]:
        """The names that `expect` may use."""

    @property
    @abstractmethod
    def design(self) -> Design: ...

    @property
    @abstractmethod
    def tolerances(self) -> Mapping[str, Tolerance]:
        """The signals to compare: every steady output of the core, and any others that matter."""

    @property
    def under_test(self) -> Design:
        return self.fitted or self.design

    @property
    def lacking(self) -> list[str]:
        """The ports that the logic under test does not have."""
        if self.fitted is None:
            return []
        return [name for name in self.design.pins if name not in self.fitted.pins]

    @property
    def compared(self) -> Mapping[str, Tolerance]:
        """Those of the `tolerances` that the logic under test has a part in."""
        lacking = self.lacking
        return {
            name: tolerance
            for name, tolerance in self.tolerances.items()
            if name.removesuffix("_live") not in lacking
        }

    @property
    def standard(self) -> "Device | None":
        """If a user has replaced a part of the world, the same device with Crossbuck's own part."""
        return None

    @property
    def brief(self) -> "Device":
        """For the twin alone: the same verdicts and times, without the waves that no rule reads."""
        return self

    @property
    def idle_cycles(self) -> int:
        """Of the clock, before each tick."""
        foreign = self.fitted and self.fitted.foreign
        if foreign and foreign.cycles_a_tick:
            return foreign.cycles_a_tick - 1
        return self.bench.idle_cycles

    @property
    def decision_s(self) -> float:
        """The most that the logic may take to act on what it has to work out."""
        return 0

    def warm_up(self) -> Iterable[Mapping[str, int]]:
        """Levels of the inputs, step by step, that bring the core from reset into service."""
        return ()

    @abstractmethod
    def build_world(self, sim: Simulation) -> None:
        """Add all that lies around the logic. It drives `rst` and the core's inputs, by name."""

    @abstractmethod
    def build_logic(self, sim: Simulation) -> None:
        """Add the twin's counterpart of the core, which drives the wires named as its outputs."""

    @abstractmethod
    def judge(self, trace: Trace) -> Findings: ...

    def explain(self, trace: Trace, time_s: float) -> str:
        """What was going on at the time of a disagreement, if the trains do not tell."""
        return ""

    def start(self, sim: Simulation, *, noise: bool = True) -> Simulation:
        """Add the world and its glitches. Without `noise`, only those that the logic may act on."""
        self.build_world(sim)
        lacking = self.lacking
        for glitch in self.bench.glitches:
            if not glitch.is_noise or (noise and glitch.pin not in lacking):
                glitch.inject(sim)
        return sim

"""A device's safety rules in words, with their limits and what a run measured against them.

Nothing here judges a run. The verdict on a rule comes from its violations alone.
"""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import inf

from crossbuck.devices.device import Device
from twin.trace import Trace


@dataclass(frozen=True)
class Reading:
    """`value` is the figure, or else says why there is none, as when no warning came."""

    value: float | str
    train: str | None = None


@dataclass(frozen=True, kw_only=True)
class Gauge:
    """One limit of a rule. The judge allows `slack` beyond it. `worst` is None if not measured."""

    quantity: str
    least: float = -inf
    most: float = inf
    slack: float = 0.0
    unit: str = "s"
    source: str = ""
    worst: Reading | None = None

    @property
    def margin(self) -> float | None:
        if self.worst is None or isinstance(self.worst.value, str):
            return None
        return self.room(self.worst)

    def room(self, reading: Reading) -> float:
        if isinstance(reading.value, str):
            return -inf
        return min(reading.value - self.least, self.most - reading.value) + self.slack

    def after(self, readings: Iterable[Reading]) -> "Gauge":
        return replace(self, worst=min(readings, key=self.room, default=None))


@dataclass(frozen=True, kw_only=True)
class Rule:
    """`idle` says why the run could not have broken it, and `waiver` why a breach did not count.

    It tests the logic's `outputs`, or in their place any of the signals `behind` them.
    """

    name: str
    words: str
    gauges: Sequence[Gauge] = ()
    idle: str = ""
    waiver: str = ""
    outputs: Sequence[str] = ()
    behind: Sequence[str] = ()


class Explained(Device):
    """The role of a device whose rules the report puts into words."""

    @abstractmethod
    def rulebook(self, trace: Trace | None) -> Sequence[Rule]:
        """Without a trace, nothing is measured."""


def rulebook(device: Device, trace: Trace | None) -> list[Rule]:
    """Each of the device's rules, once."""
    told = device.rulebook(trace) if isinstance(device, Explained) else ()
    found: dict[str, Rule] = {}
    for rule in told:
        found[rule.name] = _joined(found[rule.name], rule) if rule.name in found else rule
    return [found.get(name) or Rule(name=name, words="") for name in device.rules]


def worst_of(gauges: Iterable[Gauge]) -> list[Gauge]:
    """Those with the same limit become one."""
    readings: dict[Gauge, list[Reading]] = {}
    for each in gauges:
        readings.setdefault(replace(each, worst=None), []).extend(filter(None, [each.worst]))
    return [gauge.after(found) for gauge, found in readings.items()]


def _joined(first: Rule, second: Rule) -> Rule:
    return replace(
        first,
        gauges=worst_of([*first.gauges, *second.gauges]),
        idle=first.idle and second.idle,
        waiver=first.waiver or second.waiver,
        outputs=[*first.outputs, *second.outputs],
        behind=(),
    )

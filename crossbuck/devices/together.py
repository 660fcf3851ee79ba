"""Several devices in one world and on one chip, which is itself a Device."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Any, TypeVar

from crossbuck.devices.design import Design
from crossbuck.devices.device import AtRoad, Device, Findings, Tolerance
from crossbuck.devices.picture import Picture
from crossbuck.devices.roles import (
    Accepted,
    Failable,
    Pictured,
    Randomised,
    Safety,
    failable,
    randomised,
)
from crossbuck.devices.rulebook import Explained, Rule, rulebook
from twin.simulation import Simulation
from twin.trace import Trace

T = TypeVar("T")


@dataclass(frozen=True)
class Together(Pictured, Explained, Failable, Randomised):
    """The first device gives the trains their rows. The last is the one that runs the traffic.

    `origins_m` says where each device's picture lies on the line.
    """

    devices: Sequence[Device]
    origins_m: Sequence[float]

    @property
    def rules(self) -> Sequence[str]:
        return list(dict.fromkeys(rule for device in self.devices for rule in device.rules))

    @property
    def design(self) -> Design:
        return Design.joining(device.design for device in self.devices)

    @property
    def tolerances(self) -> Mapping[str, Tolerance]:
        return _merged(device.tolerances for device in self.devices)

    @property
    def standard(self) -> Device | None:
        parts = tuple(device.standard or device for device in self.devices)
        return replace(self, devices=parts) if any(d.standard for d in self.devices) else None

    @property
    def decision_s(self) -> float:
        return max(device.decision_s for device in self.devices)

    def warm_up(self) -> Iterable[Mapping[str, int]]:
        return (levels for device in self.devices for levels in device.warm_up())

    def build_world(self, sim: Simulation) -> None:
        for device in self.devices:
            device.build_world(sim)

    def build_logic(self, sim: Simulation) -> None:
        for device in self.devices:
            device.build_logic(sim)

    def judge(self, trace: Trace) -> Findings:
        found = [part.judge(trace) for part in self._parts]
        roads = [
            AtRoad(at_m, each.trains, each.road)
            for at_m, each in zip(self.origins_m, found, strict=True)
            if each.road
        ]
        return Findings(
            sorted((v for each in found for v in each.violations), key=lambda v: v.time_s),
            found[0].trains,
            [note for each in found for note in each.notes],
            sorted((a for each in found for a in each.alarms), key=lambda a: a.time_s),
            found[0].road,
            roads if len(roads) > 1 else (),
            [caveat for each in found for caveat in each.caveats],
        )

    def rulebook(self, trace: Trace | None) -> Sequence[Rule]:
        return [rule for part in self._parts for rule in rulebook(part, trace)]

    def picture(self, trace: Trace, tables: Mapping[str, Any]) -> Picture:
        *others, (_, whole) = (
            (number, device.picture(trace, tables))
            for number, device in enumerate(self.devices)
            if isinstance(device, Pictured)
        )
        for number, part in reversed(others):
            alternatives = [
                replace(each, device=each.device and self._with(number, each.device))
                for each in part.alternatives
            ]
            whole = _overlaid(
                whole, replace(part, alternatives=alternatives), self.origins_m[number]
            )
        return whole

    @property
    def safety(self) -> Safety:
        each = [failable(device).safety for device in self.devices]
        return Safety(
            vital=[pin for safety in each for pin in safety.vital],
            dynamic=_merged(safety.dynamic for safety in each),
            flags=[pin for safety in each for pin in safety.flags],
            shown=[pin for safety in each for pin in safety.shown],
            protections=_merged(safety.protections for safety in each),
            rules=[rule for safety in each for rule in safety.rules],
            held_low=[register for safety in each for register in safety.held_low],
        )

    @property
    def in_good_order(self) -> bool:
        return all(failable(part).in_good_order for part in self._parts)

    def exercises(self, tables: Mapping[str, Any]) -> Mapping[str, Mapping[str, Any]]:
        """Those of the last device, with the others in their places and nothing happening there."""
        others = {
            name: table
            for device in self.devices[:-1]
            if isinstance(device, Accepted)
            for name, table in device.equipment(tables).items()
        }
        place = {"crossing_at_m": list(self.origins_m[:-1])}
        return {
            name: {**others, **own, "line": {**own["line"], **place}}
            for name, own in failable(self.devices[-1]).exercises(tables).items()
        }

    @property
    def covers(self) -> Iterable[str]:
        hidden = not all(failable(part).covers for part in self._parts)
        return [] if hidden else failable(self.devices[-1]).covers

    def flag_due_s(self, short_s: float) -> float:
        return min(failable(device).flag_due_s(short_s) for device in self.devices)

    def damaged(self) -> Iterable[tuple[str, Device]]:
        for number, device in enumerate(self.devices):
            yield from (
                (name, self._with(number, each)) for name, each in failable(device).damaged()
            )

    def draw(self, tables: Mapping[str, Any], rng: Random, trains: int) -> dict[str, Any]:
        return randomised(self.devices[-1]).draw(tables, rng, trains)

    def disturb(self, tables: Mapping[str, Any], rng: Random, turn: int) -> dict[str, Any]:
        return randomised(self.devices[-1]).disturb(tables, rng, turn)

    @property
    def possible(self) -> bool:
        return all(randomised(device).possible for device in self.devices)

    @property
    def promises(self) -> Sequence[str]:
        """A rule that two of them have is promised only if both promise it."""
        parts = [(part.rules, randomised(part).promises) for part in self._parts]
        return [r for r in self.rules if all(r in kept for rules, kept in parts if r in rules)]

    @property
    def promises_to_trains(self) -> Iterable[tuple[str, str]]:
        parts = [(randomised(p), set(randomised(p).promises_to_trains)) for p in self._parts]
        return [
            (rule, train)
            for rule, train in sorted({pair for _, pairs in parts for pair in pairs})
            if all(
                (rule, train) in pairs or rule in part.promises
                for part, pairs in parts
                if rule in part.rules
            )
        ]

    def coverage(self, trace: Trace) -> Mapping[str, int]:
        return randomised(self._parts[-1]).coverage(trace)

    @property
    def _parts(self) -> list[Device]:
        """The devices, each knowing of the glitches."""
        return [replace(device, bench=self.bench) for device in self.devices]

    def _with(self, number: int, device: Device) -> "Together":
        return replace(self, devices=(*self.devices[:number], device, *self.devices[number + 1 :]))


def parts_of(device: Device) -> Sequence[Device]:
    return device.devices if isinstance(device, Together) else [device]


def part_of(device: Device, kind: type[T]) -> T | None:
    return next((part for part in parts_of(device) if isinstance(part, kind)), None)


def _merged(mappings: Iterable[Mapping[str, T]]) -> dict[str, T]:
    return {name: value for mapping in mappings for name, value in mapping.items()}


def _overlaid(whole: Picture, part: Picture, origin_m: float) -> Picture:
    """`whole` keeps its trains, and gains the equipment of a `part` that lies at `origin_m`."""

    def moved(item: Any, *places: str) -> Any:
        known = [place for place in places if getattr(item, place) is not None]
        return replace(item, **{place: getattr(item, place) + origin_m for place in known})

    return replace(
        part,
        from_m=whole.from_m,
        to_m=whole.to_m,
        trains=whole.trains,
        places=[*whole.places, *(moved(place, "at_m") for place in part.places)],
        bands=[*(moved(band, "from_m", "to_m") for band in part.bands), *whole.bands],
        indicators=[*whole.indicators, *(moved(each, "at_m") for each in part.indicators)],
        road=part.road and moved(part.road, "from_m", "to_m"),
        inputs=[*whole.inputs, *part.inputs],
        facts={**whole.facts, **part.facts},
    )

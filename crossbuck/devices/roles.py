"""What a Device may offer besides being simulated. Each role serves one job, and is optional."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from crossbuck.base.errors import InputError
from crossbuck.devices.device import Device
from crossbuck.devices.picture import Picture
from twin.trace import Trace


class Pictured(Device):
    """It can be drawn in the report."""

    @abstractmethod
    def picture(self, trace: Trace, tables: Mapping[str, Any]) -> Picture:
        """What the report draws for a run of the scenario with these `tables`."""


@dataclass(frozen=True, kw_only=True)
class Safety:
    """What a fault campaign watches.

    The outputs of the core are `vital`, or `flags` that are not 0 for a fault, or only `shown`.
    Those in `dynamic` feed a charge pump with that hold time, whose wire is `<pin>_live`. The
    vital ones act on `protections`, wires of the world on which more is safer, each with the time
    by which an edge may be out of place. Breaking one of `rules` is dangerous too.
    """

    vital: Sequence[str]
    dynamic: Mapping[str, float]
    flags: Sequence[str]
    shown: Sequence[str]
    protections: Mapping[str, float]
    rules: Sequence[str]


class Failable(Device):
    """It can be put through a fault campaign."""

    @property
    @abstractmethod
    def safety(self) -> Safety: ...

    @abstractmethod
    def exercises(self, tables: Mapping[str, Any]) -> Mapping[str, Mapping[str, Any]]:
        """If nothing happens in this scenario, standard ones with its `tables`, by name."""

    def damaged(self) -> Iterable[tuple[str, Device]]:
        """This device with each part outside the core failed in turn, and what has failed."""
        return ()


class Randomised(Device):
    """It can be given random traffic."""

    @abstractmethod
    def draw(self, tables: Mapping[str, Any], rng: Random, trains: int) -> dict[str, Any]:
        """The tables of a scenario with the equipment of `tables`, and this many random trains."""

    @property
    def possible(self) -> bool:
        """Whether this could happen on a railway. A draw that could not is made again."""
        return True

    @property
    @abstractmethod
    def promises(self) -> Sequence[str]:
        """The rules that the device is meant to keep with these trains."""

    @abstractmethod
    def coverage(self, trace: Trace) -> Mapping[str, int]:
        """Every coverage point, with the number of times that this run hit it."""


def failable(device: Device) -> Failable:
    if not isinstance(device, Failable):
        raise InputError(f"{type(device).__name__} does not say what a fault campaign must watch")
    return device


def randomised(device: Device) -> Randomised:
    if not isinstance(device, Randomised):
        raise InputError(f"{type(device).__name__} has no random traffic")
    return device

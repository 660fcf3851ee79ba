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

    The registers in `held_low` act on inputs that depend on the outputs. A campaign replays its
    inputs, so it keeps them at 0, and gives them no credit.
    """

    vital: Sequence[str]
    dynamic: Mapping[str, float]
    flags: Sequence[str]
    shown: Sequence[str]
    protections: Mapping[str, float]
    rules: Sequence[str]
    held_low: Sequence[str] = ()


class Failable(Device):
    """It can be put through a fault campaign."""

    @property
    @abstractmethod
    def safety(self) -> Safety: ...

    @abstractmethod
    def exercises(self, tables: Mapping[str, Any]) -> Mapping[str, Mapping[str, Any]]:
        """Standard scenarios for the equipment of these `tables`, by name."""

    @property
    @abstractmethod
    def covers(self) -> Iterable[str]:
        """The names of the standard scenarios that this one can stand in for."""

    @property
    def in_good_order(self) -> bool:
        """Whether nothing fails in this scenario, and the trains keep to the envelope."""
        return not self.bench.failures

    def flag_due_s(self, short_s: float) -> float:
        """If the protection falls short at this time, the latest at which a flag is of use."""
        return short_s

    def damaged(self) -> Iterable[tuple[str, Device]]:
        """This device with each part outside the core failed in turn, and what has failed."""
        return ()


class Randomised(Device):
    """It can be given random traffic."""

    @abstractmethod
    def draw(self, tables: Mapping[str, Any], rng: Random, trains: int) -> dict[str, Any]:
        """The tables of a scenario with the equipment of `tables`, and this many random trains."""

    def disturb(self, tables: Mapping[str, Any], rng: Random, turn: int) -> dict[str, Any]:
        """Drawn tables, with a fault, a reset or a glitch added. Each `turn` is the next kind."""
        return dict(tables)

    @property
    def open_loop(self) -> bool:
        """Whether each input of the logic is one bit, and none depends on an output."""
        return False

    @property
    def without_wheels(self) -> Device:
        """The same world but for its wheel sensors, for a run in which no logic reads them."""
        return self

    @property
    def possible(self) -> bool:
        """Whether this could happen on a railway. A draw that could not is made again."""
        return True

    @property
    @abstractmethod
    def promises(self) -> Sequence[str]:
        """The rules that the device is meant to keep with these trains."""

    @property
    def promises_to_trains(self) -> Iterable[tuple[str, str]]:
        """Further rules, each with the name of a train for which it is meant to be kept."""
        return ()

    @abstractmethod
    def coverage(self, trace: Trace) -> Mapping[str, int]:
        """Every coverage point, with the number of times that this run hit it."""


@dataclass(frozen=True)
class Case:
    """One scenario of an acceptance suite: what happens, to be added to the equipment's tables.

    It is `normal` if the equipment is sound and the trains are inside the envelope.
    """

    name: str
    about: str
    tables: Mapping[str, Any]
    normal: bool = False
    uptime: bool = False


class Accepted(Device):
    """It has an acceptance suite, made from its own parameters."""

    @property
    @abstractmethod
    def idle(self) -> bool:
        """Whether nothing happens to it in this scenario."""

    @abstractmethod
    def equipment(self, tables: Mapping[str, Any]) -> dict[str, Any]:
        """Those of a scenario's `tables` that describe this device, with nothing happening."""

    @abstractmethod
    def acceptance(self, equipment: Mapping[str, Any], margin_s: float) -> Iterable[Case]:
        """Timers and thresholds are tried from `margin_s` below and above."""

    def placed(self, alone: Device) -> Device:
        """A device that was read from its `equipment`, made fit to take this one's place."""
        return alone


@dataclass(frozen=True)
class Block:
    """The ports of a part of the logic, which a user may write alone. It may have `optional` ones.

    A port map can leave out any but the `essential`. A part that is not `clocked` keeps no time.
    """

    ports: Sequence[str]
    optional: Sequence[str] = ()
    essential: Sequence[str] = ()
    clocked: bool = True


class Divided(Device):
    """Its logic has parts, for which the twin can stand in."""

    @abstractmethod
    def block(self, name: str) -> Block:
        """Raises `InputError` if it has no such part."""


def block_of(device: Device, name: str | None) -> Block:
    """Without a name it is the whole logic, whose read-outs are optional."""
    if name is None:
        pins = device.design.pins
        return Block(
            [name for name, port in pins.items() if not port.probe],
            [name for name, port in pins.items() if port.probe],
            device.safety.vital if isinstance(device, Failable) else (),
        )
    if not isinstance(device, Divided):
        raise InputError(f"--block {name} needs a file with a level crossing and no line")
    return device.block(name)


def failable(device: Device) -> Failable:
    if not isinstance(device, Failable):
        raise InputError(f"{type(device).__name__} does not say what a fault campaign must watch")
    return device


def randomised(device: Device) -> Randomised:
    if not isinstance(device, Randomised):
        raise InputError(f"{type(device).__name__} has no random traffic")
    return device

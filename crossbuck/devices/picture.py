"""What a device gives the HTML report to draw. It is plain data: the page knows no device.

Distances run along one axis, left to right on the page. A `signal` is the name of a wave in the
trace; whatever follows a signal that the trace lacks is left out of the page.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from crossbuck.devices.device import Device
from twin.motion import Motion

Colour = Literal["red", "orange", "yellow", "lime", "green", "blue", "grey", "none"]


@dataclass(frozen=True)
class State:
    """How one value of a signal looks. The `text` says it to those who cannot see the colour."""

    text: str
    colour: Colour = "none"


States = Mapping[int, State]


@dataclass(frozen=True, kw_only=True)
class TrainPath:
    """The nose is at `origin_m + heading * motion.position_at(t)`, and the body trails it.

    It is drawn from `start_s` to `end_s`, which may be `inf`. `name` is that of its row in the
    findings, and `track` an index into the picture's tracks.
    """

    name: str
    motion: Motion
    length_m: float
    start_s: float
    end_s: float
    origin_m: float = 0.0
    heading: Literal[1, -1] = 1
    track: int = 0


@dataclass(frozen=True)
class Place:
    """A labelled point on the line. Where labels would overlap, the earlier place keeps its own."""

    label: str
    at_m: float


@dataclass(frozen=True, kw_only=True)
class Band:
    """A stretch of line on the time-distance diagram, tinted by the value of a signal.

    Bands with the same `label` share their entries in the key. A value with no state is not tinted.
    """

    label: str
    signal: str
    from_m: float
    to_m: float
    states: States


@dataclass(frozen=True, kw_only=True)
class Indicator:
    """A lamp or relay on the panel, under the heading `group`.

    With `at_m` it also stands beside its track, facing the trains of that `heading`. A value with
    no state is shown as a number.
    """

    group: str
    label: str
    signal: str
    states: States = field(default_factory=dict)
    at_m: float | None = None
    track: int = 0
    heading: Literal[1, -1] = 1


@dataclass(frozen=True, kw_only=True)
class Road:
    """A level crossing as the road user sees it. The strings name signals.

    `leds` go out from the last to the first, and `arrows` show a train from the left and from the
    right. `barrier` joins (time, share lowered) by straight lines; it is empty if there is none.
    """

    from_m: float
    to_m: float
    warning: str
    lamps: tuple[str, str]
    leds: Sequence[str]
    arrows: tuple[str, str]
    barrier: Sequence[tuple[float, float]] = ()


@dataclass(frozen=True, kw_only=True)
class Rung:
    """One line of a relay circuit: the contacts that feed a coil, or a plain wire.

    A contact is `[signal, is a front contact]`. Several are `{"series": [...]}` or
    `{"parallel": [...]}`, which may hold further such groups.
    """

    signal: str
    feed: object
    kind: Literal["relay", "slow", "timer", "wire"]
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Pin:
    """It is high while the `signals`, read as a number from the lowest bit, come to `value`."""

    label: str
    signals: Sequence[str]
    value: int = 1


@dataclass(frozen=True, kw_only=True)
class Stage:
    """A chip in a chain. Its `outputs` lead to the next one's `inputs`, in order."""

    label: str
    job: str
    inputs: Sequence[str]
    outputs: Sequence[Pin]


@dataclass(frozen=True)
class Alternative:
    """The same traffic under other equipment, which the report runs in the twin.

    Without a `device`, `refused` says why there can be none. The scenario's own is `chosen`.
    """

    label: str
    device: Device | None
    refused: str = ""
    chosen: bool = False


@dataclass(frozen=True, kw_only=True)
class Picture:
    """`facts` describe the equipment, and `figures` sum up the run; both are keyed by their labels.

    `inputs` are signals worth a waveform beside the compared ones. The `alternatives` are set side
    by side under the heading `choice`, by their first bands, their `figures`, their broken rules
    and the field `measure` of each train's row.
    """

    from_m: float
    to_m: float
    tracks: Sequence[str] = ("line",)
    trains: Sequence[TrainPath] = ()
    places: Sequence[Place] = ()
    bands: Sequence[Band] = ()
    indicators: Sequence[Indicator] = ()
    road: Road | None = None
    circuit: Sequence[Rung] = ()
    chain: Sequence[Stage] = ()
    inputs: Sequence[str] = ()
    facts: Mapping[str, str] = field(default_factory=dict)
    figures: Mapping[str, float | None] = field(default_factory=dict)
    choice: str = "Alternatives"
    alternatives: Sequence[Alternative] = ()
    measure: str | None = None

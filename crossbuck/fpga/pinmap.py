"""Reads pin maps, and checks that one wires a core completely and safely."""

import tomllib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Literal

from crossbuck.base.errors import InputError
from crossbuck.fpga import boards
from crossbuck.fpga.boards import Board
from crossbuck.fpga.hazards import hazard
from crossbuck.inputs import schema
from hdl.board import LOG_PORT, Pad
from hdl.core import Port

Polarity = Literal["active-high", "active-low"]
Pull = Literal["up", "none", "external-up", "external-down"]


class _Entry(schema.Table):
    pin: str
    or_pin: str | None = None
    polarity: Polarity = "active-high"
    pull: Pull = "up"


class _File(schema.Table):
    format: Literal[1, 2]
    board: str
    snapped_off: bool = False
    log_pin: str | None = None
    spare_pins: list[str] = []  # noqa: RUF012 (pydantic copies defaults)
    spare_pull: Literal["up", "external-up"] = "up"
    signals: dict[str, _Entry] = {}  # noqa: RUF012


@dataclass(frozen=True)
class Wire:
    """One bit of a port, and its pin."""

    signal: str
    pin: str  # as the map gives it: a connector pin or a package pin
    package_pin: str
    polarity: Polarity
    pull: Pull
    fallback: "Wire | None" = None  # for a core in which another signal has the same pin

    @property
    def pad(self) -> Pad:
        return Pad(active_low=self.polarity == "active-low", pull_up=self.pull == "up")


# For each port that has pins, its wires from the lowest bit up.
Wiring = Mapping[str, Sequence[Wire]]


class PinShortage(InputError):
    """The board, or its bundled map, lacks pins for this core. Another may have them."""


@dataclass(frozen=True)
class PinMap:
    """A board's wires by signal name. `source` names the map in messages."""

    board: Board
    source: str
    bundled: bool
    wires: Mapping[str, Wire]
    log_pin: str  # a package pin
    spare_pins: Mapping[str, str]  # in order, each package pin with the map's name for it
    spare_pull: Pull = "up"
    strict: bool = False  # whether a hazard is refused. Format 1 knew of none, and must still load.

    def connect(self, ports: Mapping[str, Port]) -> Wiring:
        """The wires of these ports. The rest of the map is ignored, and may reuse their pins."""
        signals = {name: _signals(name, port) for name, port in ports.items() if not port.probe}
        used = [signal for bits in signals.values() for signal in bits]
        placed = self._place([signal for signal in used if signal in self.wires])
        placed |= self._serve(ports, placed)
        self._check_complete(used, placed)
        self._check_distinct(placed)
        wiring = {name: [placed[signal] for signal in bits] for name, bits in signals.items()}
        for name, wires in wiring.items():
            port = ports[name]
            for bit, wire in enumerate(wires):
                self._check_drive(wire, port.direction)
                if port.safe is not None:
                    self._check_safe(wire, port.direction, port.safe >> bit & 1)
        if self.strict and (found := self.hazards(ports, wiring)):
            raise InputError(found[0])
        return wiring

    def hazards(self, ports: Mapping[str, Port], wiring: Wiring) -> list[str]:
        """A line for each way in which the board's own parts make this wiring unsafe."""
        by_cause: dict[str, list[str]] = {}
        for name, wires in wiring.items():
            port = ports[name]
            for bit, wire in enumerate(wires):
                safe = None if port.safe is None else bool(port.safe >> bit & 1)
                cause = hazard(
                    self.board,
                    wire.signal,
                    wire.package_pin,
                    port.direction,
                    safe_high=None if safe is None else safe != wire.pad.active_low,
                    own_pull_up=wire.pad.pull_up,
                )
                if cause:
                    by_cause.setdefault(cause, []).append(f"{wire.signal} on {wire.pin}")
        part = self.board.parts.get(self.log_pin)
        if part and part.drives:
            by_cause[f"{part.name} drives that pin; choose another"] = ["log_pin"]
        return [f"{self.source}: {', '.join(at)}: {cause}" for cause, at in by_cause.items()]

    def _serve(self, ports: Mapping[str, Port], placed: Mapping[str, Wire]) -> dict[str, Wire]:
        """Spare pins for unnamed signals. A pin rests high, so high is made the safe level."""
        taken = {self.log_pin, *(wire.package_pin for wire in placed.values())}
        free = [pin for pin in self.spare_pins if pin not in taken]
        unnamed = [
            (signal, port.safe is not None and not port.safe >> bit & 1)
            for name, port in ports.items()
            for bit, signal in enumerate(_signals(name, port))
            if not port.probe and signal not in placed and signal not in _crossing_signals()
        ]
        return {
            signal: Wire(
                signal,
                self.spare_pins[pin],
                pin,
                "active-low" if low else "active-high",
                self.spare_pull,
            )
            for (signal, low), pin in zip(unnamed, free, strict=False)
        }

    def _check_complete(self, used: Sequence[str], placed: Mapping[str, Wire]) -> None:
        missing = [signal for signal in used if signal not in placed]
        if not missing:
            return
        names = ", ".join(missing[:3]) + (f" and {len(missing) - 3} more" if missing[3:] else "")
        message = (
            f"{self.source}: no pin for {names} "
            f"({len(used)} pins needed, {len(used) - len(missing)} mapped)"
        )
        if self.bundled or len(used) > len(self.board.connector_pins):
            raise PinShortage(message)
        spare = {signal.lower(): signal for signal in self.wires if signal not in used}
        if close := get_close_matches(missing[0], spare, n=1, cutoff=0.75):
            message += f"; is {spare[close[0]]!r} meant to be {missing[0]}?"
        raise InputError(message)

    def _place(self, used: Sequence[str]) -> dict[str, Wire]:
        wires = [self.wires[signal] for signal in used]
        claims = Counter(wire.package_pin for wire in wires)
        return {
            wire.signal: wire.fallback if wire.fallback and claims[wire.package_pin] > 1 else wire
            for wire in wires
        }

    def _check_distinct(self, placed: Mapping[str, Wire]) -> None:
        owners: dict[str, str] = {}
        for signal, wire in placed.items():
            owner = owners.setdefault(wire.package_pin, signal)
            if owner != signal:
                error = PinShortage if self.bundled else InputError
                raise error(f"{self.source}: {owner} and {signal} are both on pin {wire.pin}")

    def _check_drive(self, wire: Wire, direction: Literal["in", "out"]) -> None:
        only_sinks = direction == "out" and wire.pad.active_low and wire.pull != "external-down"
        if (
            wire.package_pin in self.board.open_drain
            and not only_sinks
            and wire.pull != "external-up"
        ):
            raise InputError(
                f"{self.source}: signals.{wire.signal}: pin {wire.pin} is open-drain and cannot "
                'go high by itself; fit a resistor and set pull = "external-up"'
            )

    def _check_safe(self, wire: Wire, direction: Literal["in", "out"], safe: int) -> None:
        where = f"{self.source}: signals.{wire.signal}"
        if direction == "in" and wire.pull == "none":
            raise InputError(
                f'{where}: an open input would float, but must read {safe}; set pull = "up"'
            )
        # An unconfigured iCE40 pulls every pin up, whatever the bitstream will ask for.
        rests_high = wire.pull != "external-down"
        safe_high = bool(safe) != wire.pad.active_low
        if rests_high == safe_high:
            return
        cause = (
            "an open input would read" if direction == "in" else "an unconfigured FPGA would say"
        )
        polarity = "active-high" if wire.pad.active_low else "active-low"
        pull = (
            'remove the pull-down and set pull = "up"'
            if safe_high
            else 'fit a resistor and set pull = "external-down"'
        )
        raise InputError(
            f"{where}: {cause} {1 - safe}, but the safe level is {safe}; "
            f'set polarity = "{polarity}", or {pull}'
        )


def load(board: str, path: Path | None = None, *, demo: bool = False) -> PinMap:
    """The user's map at `path`, or else the board's bundled one, or that of its bench mode."""
    found = boards.find(board)
    if path is not None:
        return _read(found, path, str(path), bundled=False)
    name = f"{found.name}-demo" if demo else found.name
    if not _bundled(name).is_file():
        able = " or ".join(each for each in boards.BOARDS if _bundled(f"{each}-demo").is_file())
        raise InputError(
            f"{found.name} lacks the buttons for bench mode; "
            f"use --board {able}, or wire your own and give their map with --pins"
        )
    with resources.as_file(_bundled(name)) as file:
        return _read(found, file, f"the {name} pin map", bundled=True)


def pcf(board: Board, wiring: Wiring, log_pin: str | None = None) -> str:
    """The constraints file that places the ports of `hdl.board.Ice40Top`."""
    lines = [f"set_io clk {board.clock_pin}"]
    lines += [
        f"set_io {wire.signal} {wire.package_pin}  # {wire.pin}, {wire.polarity}, pull {wire.pull}"
        for wires in wiring.values()
        for wire in wires
    ]
    if log_pin:
        lines.append(f"set_io {LOG_PORT} {log_pin}  # the event log")
    return "\n".join(lines) + "\n"


def bundled_text(name: str) -> str:
    """The map of a board, or with -demo after its name that of its bench mode."""
    known = _bundled_names()
    if name.lower() not in known:
        raise InputError(f"no pin map is called {name!r}{schema.suggestion(name, known)}")
    return _bundled(name.lower()).read_text("utf-8")


def _bundled_names() -> list[str]:
    names = (name for board in boards.BOARDS for name in (board, f"{board}-demo"))
    return [name for name in names if _bundled(name).is_file()]


def _bundled(name: str) -> Traversable:
    return resources.files("constraints") / f"{name}.toml"


@cache
def _crossing_signals() -> frozenset[str]:
    """The names in the bundled maps. Their wiring is fixed, so none may drift to a spare pin."""
    texts = map(bundled_text, _bundled_names())
    return frozenset(signal for text in texts for signal in tomllib.loads(text)["signals"])


def _signals(name: str, port: Port) -> list[str]:
    return [name] if port.width == 1 else [f"{name}[{bit}]" for bit in range(port.width)]


def _read(board: Board, path: Path, source: str, *, bundled: bool) -> PinMap:
    file = schema.check(_File, schema.read_toml(path), path)
    named = file.board.lower()
    if named not in boards.BOARDS:
        hint = schema.suggestion(named, boards.BOARDS)
        raise InputError(f"{path}: board: unknown board {file.board!r}{hint}")
    if named != board.name:
        raise InputError(
            f"{path}: board: this map is for {named}, not {board.name}; add --board {named}"
        )
    if file.snapped_off:
        if not any(part.snaps_off for part in board.parts.values()):
            raise InputError(f"{path}: snapped_off: {board.name} has no snap-off section")
        board = board.snapped_off()
    wires = {}
    for signal, entry in file.signals.items():
        pin = entry.pin.upper()
        package_pin = _package_pin(board, pin, f"{path}: signals.{signal}.pin")
        wire = Wire(signal, pin, package_pin, entry.polarity, entry.pull)
        if entry.or_pin is not None:
            pin = entry.or_pin.upper()
            package_pin = _package_pin(board, pin, f"{path}: signals.{signal}.or_pin")
            wire = replace(wire, fallback=replace(wire, pin=pin, package_pin=package_pin))
        wires[signal] = wire
    spare_pins = _spare_pins(board, file.spare_pins, f"{path}: spare_pins")
    if file.log_pin is None:
        log_pin = load(board.name).log_pin
    else:
        log_pin = _package_pin(board, file.log_pin.upper(), f"{path}: log_pin")
    if log_pin in board.open_drain:
        raise InputError(f"{path}: log_pin: pin {log_pin} is open-drain, too slow for the log")
    return PinMap(
        board, source, bundled, wires, log_pin, spare_pins, file.spare_pull, strict=file.format > 1
    )


def _spare_pins(board: Board, pins: Sequence[str], where: str) -> dict[str, str]:
    spare: dict[str, str] = {}
    for pin in map(str.upper, pins):
        package_pin = _package_pin(board, pin, where)
        if package_pin in spare:
            raise InputError(f"{where}: pin {pin} is listed twice")
        if package_pin in board.open_drain:
            raise InputError(f"{where}: pin {pin} is open-drain, and cannot rest high by itself")
        spare[package_pin] = pin
    return spare


def _package_pin(board: Board, pin: str, where: str) -> str:
    package_pin = board.connector_pins.get(pin, pin)
    if package_pin in board.reserved:
        raise InputError(f"{where}: {pin} is kept for {board.reserved[package_pin]}")
    if package_pin in board.package_pins:
        return package_pin

    positions: dict[str, list[str]] = {}
    for known in board.connector_pins:
        connector, position = known.split(".")
        positions.setdefault(connector, []).append(position)
    connector, dot, _ = pin.partition(".")
    if not dot:
        hint = f"write a connector pin like {next(iter(board.connector_pins))}"
        raise InputError(f"{where}: {board.name} brings out no package pin {pin!r}; {hint}")
    if connector not in positions:
        hint = f"choose from {', '.join(positions)}"
        raise InputError(f"{where}: {board.name} has no connector {connector!r}; {hint}")
    hint = f"those of {connector} are {', '.join(positions[connector])}"
    raise InputError(f"{where}: {pin!r} is not a signal pin; {hint}")

"""The supported boards. Their pinouts come from amaranth-boards."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from amaranth.build import Pins, Subsignal
from amaranth_boards.ice40_hx8k_b_evn import ICE40HX8KBEVNPlatform
from amaranth_boards.icebreaker import ICEBreakerPlatform
from amaranth_boards.icestick import ICEStickPlatform

from crossbuck.base.errors import InputError
from crossbuck.inputs.schema import suggestion


@dataclass(frozen=True)
class Part:
    """Something of the board's own that shares a pin with the FPGA."""

    name: str
    rests_high: bool | None = None  # the level that it pulls the pin to; None if it may be either
    drives: bool = False
    button: bool = False  # when pressed, it gives the other level
    snaps_off: bool = False


@dataclass(frozen=True)
class Board:
    """A board. `device` and `package` are spelt as nextpnr spells them."""

    name: str
    device: str
    package: str
    clock_hz: int
    clock_pin: str
    connector_pins: Mapping[str, str]  # "J2.7", as printed on the board, to its package pin
    package_pins: frozenset[str]  # those that lead to a connector or to a part on the board
    reserved: Mapping[str, str]  # package pin to what it is kept for
    open_drain: frozenset[str]  # package pins that only sink current, and have no pull-up
    parts: Mapping[str, Part]  # by package pin
    # Lattice's library says that PULLUP is ignored in bank 3, though it has been seen to work.
    doubtful_pull_ups: frozenset[str]

    @property
    def clock_mhz(self) -> float:
        return self.clock_hz / 1e6

    def snapped_off(self) -> "Board":
        """This board without its snap-off section."""
        kept = {pin: part for pin, part in self.parts.items() if not part.snaps_off}
        return replace(self, parts=kept)


def _board(
    name: str,
    platform: Any,
    connectors: Mapping[str, tuple[str, int]],
    open_drain: tuple[str, ...] = (),
    bank_3: str | None = None,
) -> Board:
    def pins_of(resource_name: str) -> Iterator[str]:
        for resource in platform.resources:
            if resource.name.startswith(resource_name):
                yield from _pins(resource)

    by_key = {(each.name, each.number): each for each in platform.connectors}
    connector_pins = {
        f"{label}.{position}": pin
        for label, key in connectors.items()
        for position, pin in by_key[key].mapping.items()
    }
    (clock_pin,) = pins_of(platform.default_clk)
    return Board(
        name=name,
        device=platform.device.removeprefix("iCE40").lower(),
        package=platform.package.lower(),
        clock_hz=round(platform().default_clk_frequency),
        clock_pin=clock_pin,
        connector_pins=connector_pins,
        package_pins=frozenset([*connector_pins.values(), *pins_of(""), *open_drain]),
        open_drain=frozenset(open_drain),
        parts=dict(_parts(platform)),
        doubtful_pull_ups=frozenset(
            pin for label, pin in connector_pins.items() if label.partition(".")[0] == bank_3
        ),
        reserved={
            clock_pin: "the clock",
            **dict.fromkeys(pins_of("spi_flash"), "the configuration flash"),
        },
    )


def _pins(resource: Any) -> Iterator[str]:
    for part in resource.ios:
        yield from part.names if isinstance(part, Pins) else _pins(part)


def _parts(platform: Any) -> Iterator[tuple[str, Part]]:
    through = {
        f"{connector.name}_{connector.number}:{position}": pin
        for connector in platform.connectors
        for position, pin in connector.mapping.items()
    }
    section = getattr(platform, "break_off_pmod", [])
    for resources, snaps_off in (platform.resources, False), (section, True):
        for resource in resources:
            for io in resource.ios:
                pins = io.ios[0] if isinstance(io, Subsignal) else io
                if part := _part(resource.name, pins, snaps_off):
                    yield from ((through.get(name, name), part) for name in pins.names)


def _part(resource: str, pins: Any, snaps_off: bool) -> Part | None:
    """An LED that a low pin lights hangs from 3.3 V, and a button that gives low is pulled up."""
    place = "the snap-off section" if snaps_off else "the board"
    if resource.startswith("led"):
        return Part(f"an LED of {place}", pins.invert, snaps_off=snaps_off)
    if resource == "button":
        return Part(
            f"a button of {place}, with its resistor,",
            pins.invert,
            button=True,
            snaps_off=snaps_off,
        )
    chip = {"uart": "the USB serial chip", "irda": "the IrDA transceiver"}.get(resource)
    return Part(chip, drives=pins.dir == "i") if chip else None


BOARDS = {
    board.name: board
    for board in [
        _board(
            "icebreaker",
            ICEBreakerPlatform,
            {"PMOD1A": ("pmod", 0), "PMOD1B": ("pmod", 1), "PMOD2": ("pmod", 2)},
            open_drain=("39", "40", "41"),  # for an RGB LED; amaranth-boards leaves them out
        ),
        _board("icestick", ICEStickPlatform, {"J1": ("j", 1), "J2": ("pmod", 0), "J3": ("j", 3)}),
        _board(
            "hx8k", ICE40HX8KBEVNPlatform, {f"J{n}": ("j", n) for n in (1, 2, 3, 4)}, bank_3="J4"
        ),
    ]
}


def find(name: str) -> Board:
    if name.lower() not in BOARDS:
        raise InputError(f"unknown board {name!r}{suggestion(name, BOARDS)}")
    return BOARDS[name.lower()]

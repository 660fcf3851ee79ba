"""The supported boards. Their pinouts come from amaranth-boards."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from amaranth.build import Pins
from amaranth_boards.ice40_hx8k_b_evn import ICE40HX8KBEVNPlatform
from amaranth_boards.icebreaker import ICEBreakerPlatform
from amaranth_boards.icestick import ICEStickPlatform

from crossbuck.base.errors import InputError
from crossbuck.inputs.schema import suggestion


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

    @property
    def clock_mhz(self) -> float:
        return self.clock_hz / 1e6


def _board(
    name: str,
    platform: Any,
    connectors: Mapping[str, tuple[str, int]],
    open_drain: tuple[str, ...] = (),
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
        reserved={
            clock_pin: "the clock",
            **dict.fromkeys(pins_of("spi_flash"), "the configuration flash"),
        },
    )


def _pins(resource: Any) -> Iterator[str]:
    for part in resource.ios:
        yield from part.names if isinstance(part, Pins) else _pins(part)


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
        _board("hx8k", ICE40HX8KBEVNPlatform, {f"J{n}": ("j", n) for n in (1, 2, 3, 4)}),
    ]
}


def find(name: str) -> Board:
    if name.lower() not in BOARDS:
        raise InputError(f"unknown board {name!r}{suggestion(name, BOARDS)}")
    return BOARDS[name.lower()]

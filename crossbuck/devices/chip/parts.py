"""What a tester must know of each chip. Pins have the names of the gateware's ports."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

from hdl.chips import PARTS
from twin.crossing import chips

Levels = Mapping[str, int]


@dataclass(frozen=True)
class Part:
    """At rest the pins in `high` are high. Turning over those in `clearing` gives a known state.

    A step from one set of levels to another is `doubtful` if sound models of the chip differ on it.
    """

    name: str
    model: type[chips.Chip]
    high: tuple[str, ...] = ()
    clearing: tuple[str, ...] = ()
    doubtful: Callable[[Levels, Levels], bool] | None = None
    doubt: str = ""

    @cached_property
    def pins(self) -> dict[str, str]:
        """Each port with the datasheet's name for it. Their pin numbers pair them."""
        numbered: Mapping[int, str] = PARTS[self.name].PINS  # type: ignore[attr-defined]
        return {port: self.model.PINS[number - 1] for number, port in numbered.items()}

    @cached_property
    def inputs(self) -> list[str]:
        return [port for port, pin in self.pins.items() if pin not in self.model.OUTPUTS]

    @property
    def at_rest(self) -> dict[str, int]:
        return {port: int(port in self.high) for port in self.inputs}

    @property
    def cleared(self) -> dict[str, int]:
        return {port: level ^ (port in self.clearing) for port, level in self.at_rest.items()}

    def powered(self) -> chips.Chip:
        chip = self.model()
        chip.drive({self.pins[port]: level for port, level in self.cleared.items()})
        return chip


def _nine_gives_way_to_reset(before: Levels, after: Levels) -> bool:
    """A model that waits for an edge of either misses this, though what is made of it does not."""
    return all(before[pin] for pin in ("r0_1", "r0_2", "r9_1", "r9_2")) and not (
        after["r9_1"] and after["r9_2"]
    )


def _over_nine(_: Levels, after: Levels) -> bool:
    return bool(after["d"] and (after["b"] or after["c"]))


def _preset_and_clear(_: Levels, after: Levels) -> bool:
    return any(not (after[f"pre{half}_n"] or after[f"clr{half}_n"]) for half in "12")


CHIPS = {
    part.name: part
    for part in (
        Part("555", chips.Ne555, ("trig", "reset_n"), ("reset_n",)),
        Part(
            "7490",
            chips.Sn7490,
            clearing=("r0_1", "r0_2"),
            doubtful=_nine_gives_way_to_reset,
            doubt="the end of a set-to-nine during a reset",
        ),
        Part("4028", chips.Cd4028, doubtful=_over_nine, doubt="the codes 10 to 15"),
        Part(
            "7474",
            chips.Sn7474,
            ("pre1_n", "clr1_n", "pre2_n", "clr2_n"),
            ("clr1_n", "clr2_n"),
            _preset_and_clear,
            "preset and clear together",
        ),
        Part("7404", chips.Sn7404),
    )
}

"""A port map: which of a user's ports each of ours is. docs/own-logic.md has the format."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

from pydantic import Field, field_validator

from crossbuck.base.errors import InputError
from crossbuck.inputs.schema import Table, check, check_format, read_toml
from hdl.timebase import TICK_HZ

FORMAT = 1
MOST_CLOCK_HZ = 200_000_000
_PICK = re.compile(r"\s*([!~])?\s*([A-Za-z_][\w$]*)\s*(?:\[\s*(\d+)\s*(?::\s*(\d+)\s*)?\])?\s*")


class _File(Table):
    format: int = FORMAT
    clock_hz: float | None = Field(default=None, ge=TICK_HZ, le=MOST_CLOCK_HZ)
    ports: dict[str, list[str]] = {}  # noqa: RUF012 (pydantic copies defaults)
    ties: dict[str, Annotated[int, Field(ge=0)]] = {}  # noqa: RUF012

    @field_validator("ports", mode="before")
    @classmethod
    def _one_or_many(cls, ports: object) -> object:
        if not isinstance(ports, dict):
            return ports
        for name, theirs in ports.items():
            if not isinstance(theirs, str | list):
                raise ValueError(
                    f"{name} must be the name of a port, in quotes; a constant goes in [ties]"
                )
        return {
            name: theirs if isinstance(theirs, list) else [theirs] * bool(theirs.strip())
            for name, theirs in ports.items()
        }


@dataclass(frozen=True)
class Pick:
    """A port, or the bits `span` of it, as in `name[7:4]`."""

    name: str
    span: tuple[int, int] | None = None
    inverted: bool = False

    def __str__(self) -> str:
        bits = ":".join(map(str, dict.fromkeys(self.span or ())))
        return f"{self.name}[{bits}]" if bits else self.name

    def positions(self, declared: range) -> list[int] | None:
        """Where its bits lie in the port, the lowest first; None if the port has no such bits."""
        if self.span is None:
            return list(range(len(declared)))
        left, right = self.span
        if left not in declared or right not in declared:
            return None
        step = 1 if left >= right else -1
        return [declared.index(bit) for bit in range(right, left + step, step)]


@dataclass(frozen=True)
class PortMap:
    """A line with none of their ports leaves ours out. `ties` hold their inputs at a constant."""

    source: str = ""
    clock_hz: int | None = None
    lines: Mapping[Pick, tuple[Pick, ...]] = field(default_factory=dict)
    ties: Mapping[Pick, int] = field(default_factory=dict)


def read_port_map(path: Path) -> PortMap:
    data = read_toml(path)
    check_format(data, FORMAT, path)
    file = check(_File, data, path)

    def pick(text: str, key: str, *, may_invert: bool = False) -> Pick:
        found = _PICK.fullmatch(text)
        if found is None or (found[1] and not may_invert):
            forms = "name, name[3] or name[7:4]" + ", with ! in front to invert" * may_invert
            raise InputError(f"{path}: {key}: {text!r} is not a port; write {forms}")
        sign, name, left, right = found.groups()
        return Pick(name, (int(left), int(right or left)) if left else None, bool(sign))

    return PortMap(
        source=str(path),
        clock_hz=round(file.clock_hz) if file.clock_hz else None,
        lines={
            pick(ours, "ports"): tuple(
                pick(each, f"ports.{ours}", may_invert=True) for each in theirs
            )
            for ours, theirs in file.ports.items()
        },
        ties={pick(theirs, "ties"): value for theirs, value in file.ties.items()},
    )

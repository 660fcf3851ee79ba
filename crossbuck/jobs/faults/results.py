"""What a fault campaign found. docs/results.md describes the JSON form."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from crossbuck.base.guard import Files
from crossbuck.base.json_form import plain
from crossbuck.base.verdict import Judged


@dataclass(frozen=True, kw_only=True)
class DangerousFault:
    """`source` is the cell's own line of Amaranth, and `register_source` that of the nearest
    register that it feeds. Yosys keeps no line for most look-up tables.
    """

    name: str
    flagged: bool
    scenario: str
    time_s: float | None
    source: str | None
    register_source: str | None


@dataclass(frozen=True, kw_only=True)
class PartFault:
    """A failure of one part around the logic, as the twin shows it."""

    name: str
    effect: str
    rules: Sequence[str]


@dataclass(frozen=True, kw_only=True)
class FaultResult(Judged):
    """`classes` counts the gate faults. `checked` of them were also run one at a time."""

    scenarios: Sequence[str]
    cells: int
    flip_flops: int
    channels: int
    classes: Mapping[str, int]
    flagged: int
    dangerous: Sequence[DangerousFault]
    relays: Sequence[PartFault]
    checked: int
    wall_s: float
    files: Files = field(default=(), repr=False, compare=False)

    @property
    def faults(self) -> int:
        return sum(self.classes.values())

    @property
    def dangerous_undetected(self) -> int:
        return sum(not fault.flagged for fault in self.dangerous)

    @property
    def ok(self) -> bool:
        return self.dangerous_undetected == 0

    def to_json(self) -> dict[str, Any]:
        counts = {"faults": self.faults, "dangerous_undetected": self.dangerous_undetected}
        fields = {key: value for key, value in asdict(self).items() if key != "files"}
        return {"format": 1, "ok": self.ok, **counts, **plain(fields)}

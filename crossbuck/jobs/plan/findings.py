"""The result of checking a layout. docs/lineside.md describes the JSON form."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from math import inf
from typing import Any, Literal

from crossbuck.base.guard import Files
from crossbuck.base.verdict import Judged

STANDARD = "KR S-13010"
Status = Literal["held", "broken", "unchecked"]
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One limit on one piece of equipment. With no `value`, it lacks the key in `needs`."""

    equipment: str
    quantity: str
    clause: str
    status: Status
    value: float | None
    least: float | None
    most: float | None
    unit: str
    needs: str | None

    @property
    def found(self) -> str:
        return f"needs {self.needs}" if self.value is None else self._figure(self.value)

    @property
    def limit(self) -> str:
        if self.least is None:
            return f"at most {self._figure(self.most or 0)}"
        if self.most is None:
            return f"at least {self._figure(self.least)}"
        start = "" if self.least == self.most else f"{self.least:,g} to "
        return start + self._figure(self.most)

    def _figure(self, value: float) -> str:
        return f"{value:,.7g} {self.unit}".rstrip()


@dataclass(frozen=True)
class Limit:
    """Both bounds are allowed values."""

    quantity: str
    clause: str
    unit: str = ""
    least: float | None = None
    most: float | None = None

    def on(self, equipment: str, value: float | None, key: str | None = None) -> Finding:
        low = -inf if self.least is None else self.least - _ROUNDING
        high = inf if self.most is None else self.most + _ROUNDING
        status: Status = (
            "unchecked" if value is None else "held" if low <= value <= high else "broken"
        )
        needs = key if value is None else None
        return Finding(equipment=equipment, status=status, value=value, needs=needs, **asdict(self))


@dataclass(frozen=True)
class LayoutResult(Judged):
    """A limit that could not be checked does not count against `ok`."""

    name: str
    findings: tuple[Finding, ...]
    files: Files = field(default=(), repr=False, compare=False)

    @property
    def ok(self) -> bool:
        return all(finding.status != "broken" for finding in self.findings)

    @property
    def summary(self) -> str:
        if not self.findings:
            return f"{STANDARD} sets no siting or sizing limit on this equipment"
        counts = Counter(finding.status for finding in self.findings)
        return (
            f"Limits of {STANDARD}: {counts['broken']} broken, {counts['held']} held, "
            f"{counts['unchecked']} not checked for want of a key"
        )

    def to_json(self) -> dict[str, Any]:
        layout = {"standard": STANDARD, "findings": [asdict(each) for each in self.findings]}
        return {"format": 1, "ok": self.ok, "name": self.name, "layout": layout}

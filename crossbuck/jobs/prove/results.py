"""What `prove` found. docs/proofs.md describes the JSON form."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Literal, get_args

from crossbuck.base.json_form import FORMAT
from crossbuck.base.verdict import Judged

Status = Literal["proved", "bounded", "failed"]


@dataclass(frozen=True, kw_only=True)
class Cover:
    """The search for a cycle on which a property has work to do, and where it began."""

    reached: bool
    start: Literal["reset", "invariants"]
    waves: Path | None
    impossible: bool = False  # It was proved that no such cycle can come.


@dataclass(frozen=True, kw_only=True)
class Verdict(Judged):
    """On one property, or on one helper invariant, which has no `cover`.

    `depth` is in cycles: of the induction if proved, of the search from reset if bounded, and up to
    the failure if failed. `waves` shows that failure, or the step that defeated induction.
    """

    name: str
    status: Status
    statement: str
    specification: str
    depth: int
    waves: Path | None
    cover: Cover | None

    @property
    def ok(self) -> bool:
        return self.status == "proved" and (self.cover is None or self.cover.reached)


def weakest(verdicts: Sequence[Verdict]) -> Verdict:
    """The verdict on a claim, from those on each of its parts."""
    worst = max(verdicts, key=lambda verdict: get_args(Status).index(verdict.status))
    covers = [verdict.cover for verdict in verdicts if verdict.cover]
    return replace(
        worst, cover=min(covers, key=lambda it: (it.reached, not it.impossible), default=None)
    )


@dataclass(frozen=True, kw_only=True)
class ProofResult(Judged):
    properties: Sequence[Verdict]
    invariants: Sequence[Verdict]
    at_ports: bool = False  # of a user's logic

    @property
    def ok(self) -> bool:
        """All was proved, and each cover was reached. A bounded result is no proof.

        At the ports some results can only be bounded, so there it is enough that none is wrong.
        """
        if self.at_ports:
            return not any(
                each.status == "failed" or (each.cover and each.cover.impossible)
                for each in self.properties
            )
        return all(verdict.ok for verdict in (*self.properties, *self.invariants))

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, "ok": self.ok, **asdict(self, dict_factory=_plain)}


def _plain(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: str(value) if isinstance(value, Path) else value for key, value in fields}

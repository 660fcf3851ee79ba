"""What a fault campaign found. docs/results.md describes the JSON form."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from math import comb
from typing import TYPE_CHECKING, Any

from crossbuck.base.guard import Files
from crossbuck.base.json_form import plain
from crossbuck.base.provenance import Provenance
from crossbuck.base.verdict import Judged
from crossbuck.base.wording import counted

if TYPE_CHECKING:  # The command line imports this module, and must start quickly.
    from crossbuck.devices.scenario import Scenario


@dataclass(frozen=True, kw_only=True)
class DangerousFault:
    """`source` is the cell's own line of Amaranth, and `register_source` that of the nearest
    register that it feeds. Yosys keeps no line for most look-up tables. It is `flagged` if a
    flag came in time, and `late` if one came, but not in time.
    """

    name: str
    flagged: bool
    scenario: str
    time_s: float | None
    source: str | None
    register_source: str | None
    late: bool = False


@dataclass(frozen=True, kw_only=True)
class PartFault:
    """A failure of one part around the logic, as the twin shows it."""

    name: str
    effect: str
    rules: Sequence[str]


@dataclass(frozen=True, kw_only=True)
class FaultResult(Judged):
    """`classes` counts the gate faults that were tried, of a `population`.

    `checked` of them were also run one at a time. `traffic` holds the `scenarios` themselves.
    docs/faults.md defines the other counts.
    """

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
    population: int = 0
    seed: int = 1
    latent: int = 0
    not_exercised: int = 0
    pairs: int = 0
    dangerous_pairs: Sequence[DangerousFault] = ()
    files: Files = field(default=(), repr=False, compare=False)
    provenance: Provenance | None = field(default=None, repr=False, compare=False)
    traffic: Sequence["Scenario"] = field(default=(), repr=False, compare=False)

    @property
    def faults(self) -> int:
        return sum(self.classes.values())

    @property
    def dangerous_undetected(self) -> int:
        return sum(not fault.flagged for fault in self.dangerous)

    @property
    def dangerous_relays(self) -> int:
        return sum(part.effect == "dangerous-unflagged" for part in self.relays)

    @property
    def ok(self) -> bool:
        return self.dangerous_undetected == self.dangerous_relays == 0

    @property
    def sampled(self) -> bool:
        return self.faults < self.population

    @property
    def dangerous_at_most(self) -> int:
        """Of the whole population, with 95 % confidence: the exact bound for a draw from an urn."""
        found, drawn, whole = (
            self.dangerous_undetected,
            self.faults,
            max(self.population, self.faults),
        )

        def too_many(bad: int) -> bool:
            ways = sum(comb(bad, n) * comb(whole - bad, drawn - n) for n in range(found + 1))
            return 20 * ways < comb(whole, drawn)

        return found + bisect_left(range(found + 1, whole - drawn + found + 1), True, key=too_many)

    @property
    def summary(self) -> str:
        relays = f" and {self.dangerous_relays} of {counted(len(self.relays), 'relay fault')}"
        return (
            f"{self.dangerous_undetected:,} of {self.faults:,} gate faults"
            f"{relays * bool(self.relays)} are dangerous and unflagged"
        )

    @property
    def exercised(self) -> str:
        return (
            f"{counted(len(self.scenarios), 'scenario')}; {counted(self.latent, 'latent fault')}, "
            f"{self.not_exercised:,} of them not exercised"
        )

    @property
    def caveats(self) -> list[str]:
        """Each reason for which a pass is not a plain one."""
        parts = sum(part.effect == "dangerous-flagged" for part in self.relays)
        flagged = self.classes.get("dangerous-flagged", 0) + parts
        pairs = len(self.dangerous_pairs)
        found = [
            f"a sample of {self.faults:,} of {self.population:,} (seed {self.seed}), so up to "
            f"{self.dangerous_at_most:,} may be dangerous and unflagged (95 % confidence)"
        ] * self.sampled
        found += [f"{flagged:,} more are dangerous, and flagged in time"] * bool(flagged)
        found += [f"{pairs} of {self.pairs} sampled pairs of faults are dangerous"] * bool(pairs)
        return found

    def to_json(self) -> dict[str, Any]:
        derived = (
            *("faults", "dangerous_undetected", "dangerous_relays"),
            *("sampled", "dangerous_at_most", "exercised", "caveats"),
        )
        fields = asdict(replace(self, traffic=()))
        del fields["files"], fields["provenance"], fields["traffic"]
        return {
            "format": 1,
            "ok": self.ok,
            **{k: getattr(self, k) for k in derived},
            **plain(fields),
        }

"""Compares two traces edge by edge."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from itertools import zip_longest

from crossbuck.devices.device import Tolerance
from twin.trace import Trace, Wave

_ROUNDING = 1e-9
FROM_THE_START = "from the start"


@dataclass(frozen=True)
class Disagreement:
    """The first moment at which a signal differs for longer, or by more, than its tolerance."""

    signal: str
    time_s: float
    twin: float
    gateware: float
    detail: str

    def __str__(self) -> str:
        return (
            f"{self.signal} at {self.time_s:.4f} s: twin {self.twin:g}, "
            f"gateware {self.gateware:g} ({self.detail})"
        )


@dataclass(frozen=True)
class Margin:
    """Of a signal's `edges`, the one furthest from the twin's was `worst_s` from it."""

    edges: int
    worst_s: float
    tolerance_s: float

    @property
    def margin_s(self) -> float:
        return self.tolerance_s - self.worst_s

    def to_json(self) -> dict[str, float]:
        figures = {**asdict(self), "margin_s": self.margin_s}
        return {key: round(value, 6) for key, value in figures.items()}


def margins(twin: Trace, gateware: Trace, tolerances: Mapping[str, Tolerance]) -> dict[str, Margin]:
    """Each signal's edges are paired up to the first that is out of tolerance."""
    found = {}
    for name, tolerance in tolerances.items():
        edges, worst_s = 0, 0.0
        for wanted_s, given_s in zip(twin[name].times_s, gateware[name].times_s, strict=False):
            edges, worst_s = edges + 1, max(worst_s, abs(given_s - wanted_s))
            if worst_s > tolerance.time_s + _ROUNDING:
                break
        found[name] = Margin(edges, worst_s, tolerance.time_s)
    return found


def worst_margins(runs: Iterable[Mapping[str, Margin]]) -> dict[str, Margin]:
    """The least margin of each signal in any run, with the edges of them all."""
    found: dict[str, Margin] = {}
    for run in runs:
        for name, margin in run.items():
            other = found.get(name, replace(margin, edges=0))
            worst = min(margin, other, key=lambda each: (not each.edges, each.margin_s))
            found[name] = replace(worst, edges=margin.edges + other.edges)
    return found


def compare(
    twin: Trace, gateware: Trace, tolerances: Mapping[str, Tolerance]
) -> Disagreement | None:
    """The earliest disagreement. Each signal must have the same edges in the same order."""
    end_s = min(twin.end_s, gateware.end_s)
    found = (
        _compare(name, twin[name], gateware[name], tolerance, end_s)
        for name, tolerance in tolerances.items()
    )
    return min(filter(None, found), key=lambda each: each.time_s, default=None)


def _compare(
    name: str, twin: Wave, gateware: Wave, tolerance: Tolerance, end_s: float
) -> Disagreement | None:
    if abs(twin.initial - gateware.initial) > tolerance.value + _ROUNDING:
        return Disagreement(name, 0.0, twin.initial, gateware.initial, FROM_THE_START)
    # The values after the last pair of edges. Reading both waves at one time will not do: the
    # other half of that pair may still be to come, and the two would then look alike.
    twin_was, gateware_was = twin.initial, gateware.initial

    def alone(edge: tuple[float, float], in_twin: bool, detail: str) -> Disagreement:
        values = (edge[1], gateware_was) if in_twin else (twin_was, edge[1])
        return Disagreement(name, edge[0], *values, detail)

    for wanted, given in zip_longest(twin.changes(), gateware.changes()):
        if wanted is None or given is None:
            edge = wanted or given
            if edge[0] + tolerance.time_s >= end_s:
                return None  # Its partner may lie just past the end.
            detail = f"only the {'twin' if wanted else 'gateware'} has this edge"
            return alone(edge, given is None, detail)
        late_s = given[0] - wanted[0]
        if abs(late_s) > tolerance.time_s + _ROUNDING:
            when = f"{abs(late_s):.4f} s {'late' if late_s > 0 else 'early'}"
            detail = f"the gateware's edge is {when}; the tolerance is {tolerance.time_s:.4f} s"
            return alone(min(wanted, given), late_s > 0, detail)
        if abs(given[1] - wanted[1]) > tolerance.value + _ROUNDING:
            detail = f"the values may differ by {tolerance.value:g}"
            return Disagreement(name, max(wanted[0], given[0]), wanted[1], given[1], detail)
        twin_was, gateware_was = wanted[1], given[1]
    return None

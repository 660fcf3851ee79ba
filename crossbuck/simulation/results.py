"""What `verify` and `simulate` found. docs/results.md describes the JSON form."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from crossbuck.base.json_form import FORMAT, plain
from crossbuck.devices.reference import Run, run_twin, run_twin_sampled
from crossbuck.devices.scenario import Scenario
from crossbuck.simulation.compare import Disagreement, compare
from crossbuck.simulation.cosim import Model
from twin.rules import Alarm, Violation
from twin.trace import Trace


@dataclass(frozen=True, kw_only=True)
class ScenarioResult:
    """One scenario's result. Where there is a `gateware` trace, the figures come from that."""

    scenario: Scenario = field(repr=False)
    twin: Trace = field(repr=False)
    gateware: Trace | None = field(repr=False)
    ticks: int
    wall_s: float
    disagreement: Disagreement | None
    violations: Sequence[Violation]
    trains: Sequence[Any]
    alarms: Sequence[Alarm]
    notes: Sequence[str]
    waves: Path | None = None
    sampled: bool = False  # `twin` is the run with sampled inputs

    @property
    def name(self) -> str:
        return self.scenario.name

    @property
    def agrees(self) -> bool | None:
        return None if self.gateware is None else self.disagreement is None

    @property
    def problems(self) -> list[str]:
        """Each reason for which the scenario fails, as a line of text."""
        expect = self.scenario.expect
        lines = []
        if self.disagreement:
            lines.append(f"{self.disagreement}" + (f"; see {self.waves}" if self.waves else ""))
        lines += [
            f"{broken.rule} at {broken.time_s:.2f} s: {broken.detail}"
            for broken in self.violations
            if broken.rule not in expect | self.scenario.waived
        ]
        held = expect - {broken.rule for broken in self.violations}
        return lines + [f"{rule} was expected to break, and held" for rule in sorted(held)]

    @property
    def ok(self) -> bool:
        return not self.problems

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "ok": self.ok,
            "agrees": self.agrees,
            "ticks": self.ticks,
            "wall_s": plain(self.wall_s),
            "expect": sorted(self.scenario.expect),
            "disagreement": plain(asdict(self.disagreement)) if self.disagreement else None,
            "waves": str(self.waves) if self.waves else None,
            "violations": [plain(asdict(violation)) for violation in self.violations],
            "trains": [plain(asdict(train)) for train in self.trains],
            "alarms": [plain(asdict(alarm)) for alarm in self.alarms],
            "notes": list(self.notes),
        }


@dataclass(frozen=True, kw_only=True)
class Campaign:
    """`coverage` counts the hits of every point. `shrunk` is a scenario that replays a failure."""

    seed: int
    trains: int
    coverage: Mapping[str, int]
    shrunk: Path | None


@dataclass(frozen=True)
class Result:
    """`engine` is what really ran the gateware, or None for the twin alone."""

    scenarios: Sequence[ScenarioResult]
    engine: str | None = None
    random: Campaign | None = None

    @property
    def ok(self) -> bool:
        return all(scenario.ok for scenario in self.scenarios)

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "ok": self.ok,
            "engine": self.engine,
            "random": plain(asdict(self.random)) if self.random else None,
            "scenarios": [scenario.to_json() for scenario in self.scenarios],
        }


def check(scenario: Scenario, model: Model) -> ScenarioResult:
    twin = run_twin(scenario.device)
    return assess(scenario, twin, model.run(scenario.device, twin.ticks))


def assess(scenario: Scenario, twin: Run, gateware: Run | None = None) -> ScenarioResult:
    """Compare the two runs, and apply the rules to the gateware's, or else to the twin's."""
    device = scenario.device
    findings = device.judge((gateware or twin).trace)
    result = ScenarioResult(
        scenario=scenario,
        twin=twin.trace,
        gateware=gateware.trace if gateware else None,
        ticks=twin.ticks,
        wall_s=twin.wall_s + (gateware.wall_s if gateware else 0),
        disagreement=compare(twin.trace, gateware.trace, device.tolerances) if gateware else None,
        violations=findings.violations,
        trains=findings.trains,
        alarms=findings.alarms,
        notes=findings.notes,
    )
    return _second_opinion(result) if result.disagreement else result


def _second_opinion(result: ScenarioResult) -> ScenarioResult:
    """Find out whether a disagreement is only a close decision that sampling has tipped.

    If so, the twin decides as the gateware did once its inputs also change on the tick. The two
    must then agree within tolerances that have lost their allowance for sampling.
    """
    assert result.gateware and result.disagreement
    device = result.scenario.device
    sampled = run_twin_sampled(device, result.ticks)
    tight = {
        name: replace(tolerance, time_s=tolerance.time_s - tolerance.sampling_s)
        for name, tolerance in device.tolerances.items()
    }
    if compare(sampled, result.gateware, tight):
        return result
    note = (
        f"sampling tips a close decision ({result.disagreement.signal} at "
        f"{result.disagreement.time_s:.4f} s); the twin agrees once its inputs are sampled too"
    )
    return replace(
        result, twin=sampled, sampled=True, disagreement=None, notes=[*result.notes, note]
    )

"""What `verify` and `simulate` found. docs/results.md describes the JSON form."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from crossbuck.base.guard import Files
from crossbuck.base.json_form import FORMAT, plain
from crossbuck.base.provenance import Provenance
from crossbuck.base.verdict import Judged
from crossbuck.base.wording import counted
from crossbuck.devices.device import AtRoad, Device
from crossbuck.devices.reference import Run, run_twin
from crossbuck.devices.scenario import Scenario
from crossbuck.simulation.agreement import Agreement, agreement
from crossbuck.simulation.compare import Disagreement, Margin, worst_margins
from crossbuck.simulation.cosim import HasTwins, Model, naming_a_stop
from twin.crossing.outcome import RoadOutcome
from twin.rules import Alarm, Violation
from twin.trace import Trace


@dataclass(frozen=True, kw_only=True)
class ScenarioResult(Judged):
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
    margins: Mapping[str, Margin] = field(default_factory=dict)
    road: RoadOutcome | None = None
    crossings: Sequence[AtRoad] = ()  # if there are several
    caveats: Sequence[str] = ()
    rules_only: bool = False  # the traces were not compared
    drawn: bool = False  # by a random campaign
    judged: Literal["all", "part", "none"] = "all"  # of the run, by the safety rules

    @property
    def name(self) -> str:
        return self.scenario.name

    @property
    def agrees(self) -> bool | None:
        return None if self.gateware is None or self.rules_only else self.disagreement is None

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
            if not self.scenario.excuses(broken)
        ]
        if lines and self.rules_only and self.waves:
            lines[0] += f"; see {self.waves}"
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
            "road": plain(asdict(self.road)) if self.road else None,
            "crossings": [plain(asdict(each)) for each in self.crossings],
            "margins": {name: margin.to_json() for name, margin in self.margins.items()},
        }

    def without_traces(self) -> "ScenarioResult":
        return replace(self, twin=Trace(), gateware=self.gateware and Trace())


@dataclass(frozen=True)
class Unlisted:
    """The sum of scenarios that passed, and that a long campaign does not keep one by one."""

    scenarios: int = 0
    trains: int = 0
    sampled: int = 0
    waived: Mapping[str, int] = field(default_factory=dict)
    margins: Mapping[str, Margin] = field(default_factory=dict)
    caveats: Sequence[str] = ()

    @classmethod
    def of(cls, result: ScenarioResult) -> "Unlisted":
        waived = Counter(each.rule for each in result.violations)
        trains, sampled = len(result.trains), int(result.sampled)
        return cls(1, trains, sampled, dict(waived), result.margins, result.caveats)

    def __add__(self, other: "Unlisted") -> "Unlisted":
        return Unlisted(
            self.scenarios + other.scenarios,
            self.trains + other.trains,
            self.sampled + other.sampled,
            dict(Counter(self.waived) + Counter(other.waived)),
            worst_margins([self.margins, other.margins]),
            list(dict.fromkeys([*self.caveats, *other.caveats])),
        )


@dataclass(frozen=True, kw_only=True)
class Campaign:
    """`coverage` counts the hits of every point. `shrunk` is a scenario that replays a failure.

    In `lanes`, the trains ran on the synthesised netlist, many at a time.
    """

    seed: int
    trains: int
    coverage: Mapping[str, int]
    shrunk: Path | None
    lanes: bool = False
    unlisted: Unlisted = field(default_factory=Unlisted)

    def to_json(self) -> Any:
        unlisted = {"scenarios": self.unlisted.scenarios, "trains": self.unlisted.trains}
        return plain(asdict(self) | {"unlisted": unlisted})


@dataclass(frozen=True, kw_only=True)
class Acceptance:
    """The rules broken in an acceptance suite, each with its scenarios. They fail nothing.

    `policy_breaks` are those with sound equipment and trains inside the envelope.
    """

    scenarios: Sequence[str]
    policy_breaks: Mapping[str, Sequence[str]]
    other_breaks: Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class NotRun:
    name: str
    reason: str


@dataclass(frozen=True)
class Result(Judged):
    """`engine` is what really ran the gateware, or None for the twin alone."""

    scenarios: Sequence[ScenarioResult]
    engine: str | None = None
    random: Campaign | None = None
    files: Files = field(default=(), repr=False, compare=False)
    strict: bool = False
    acceptance: Acceptance | None = None
    not_run: Sequence[NotRun] = ()
    gate_fault: str | None = None  # that was put into the netlist
    provenance: Provenance | None = field(default=None, repr=False, compare=False)

    @property
    def ok(self) -> bool:
        return all(scenario.ok for scenario in self.scenarios)

    @property
    def margins(self) -> Mapping[str, Margin]:
        return worst_margins([*(each.margins for each in self.scenarios), self.unlisted.margins])

    @property
    def unlisted(self) -> Unlisted:
        return self.random.unlisted if self.random else Unlisted()

    @property
    def rules_only(self) -> bool:
        return any(scenario.rules_only for scenario in self.scenarios)

    @property
    def written(self) -> list[ScenarioResult]:
        """Those that were neither drawn nor made for an acceptance suite."""
        made = set(self.acceptance.scenarios if self.acceptance else ())
        return [each for each in self.scenarios if not each.drawn and each.name not in made]

    @property
    def stood_in(self) -> list[str]:
        """The outputs that a user's logic lacks, and that the twin drove."""
        devices = {id(each.scenario.device.fitted): each.scenario.device for each in self.scenarios}
        found = (
            name
            for device in devices.values()
            for name in device.lacking
            if device.design.pins[name].direction == "out"
        )
        return list(dict.fromkeys(found))

    @property
    def exercised(self) -> str:
        """What the verdict rests on."""
        listed = sum(len(scenario.trains) for scenario in self.scenarios)
        trains = counted(listed + self.unlisted.trains, "train")
        if self.engine is None:
            return f"{trains}, in the twin alone"
        if self.rules_only:
            return f"{trains}, judged by the safety rules alone"
        edges = [margin.edges for margin in self.margins.values()]
        compared = (
            f"{counted(sum(edges), 'edge')} compared{' strictly' * self.strict} "
            f"on {sum(map(bool, edges))} of {counted(len(edges), 'signal')}"
        )
        compared += ", on the netlist" * bool(self.random and self.random.lanes)
        on_a_railway = any(each.scenario.device.rules for each in self.scenarios)
        return f"{trains}, {compared}" if on_a_railway else compared

    @property
    def caveats(self) -> list[str]:
        """Each reason for which a pass is not a plain one."""
        expected, waived = Counter[str](), Counter(self.unlisted.waived)
        for each in self.scenarios:
            for broken in filter(each.scenario.excuses, each.violations):
                (expected if broken.rule in each.scenario.expect else waived)[broken.rule] += 1
        idle = [
            each.name
            for each in self.scenarios
            if not each.trains and not any(margin.edges for margin in each.margins.values())
        ]
        stood_in = self.stood_in
        found = {
            "a random sample": self.random,
            f"{counted(expected.total(), 'breach', 'breaches')} expected": expected,
            f"{counted(waived.total(), 'breach', 'breaches')} waived": waived,
            f"{counted(len(self.not_run), 'scenario')} not run": self.not_run,
            f"the twin stood in for {counted(len(stood_in), 'output')}": stood_in,
            "no train ran": len(idle) == len(self.scenarios),
            "no train reaches the road": any(each.road for each in self.scenarios)
            and len(idle) < len(self.scenarios)
            and not any(getattr(t, "visits", True) for each in self.scenarios for t in each.trains),
        }
        own = [caveat for each in self.scenarios for caveat in each.caveats]
        own += self.unlisted.caveats
        return [*(text for text, applies in found.items() if applies), *dict.fromkeys(own)]

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "ok": self.ok,
            "engine": self.engine,
            "random": self.random.to_json() if self.random else None,
            "scenarios": [scenario.to_json() for scenario in self.scenarios],
            "strict": self.strict,
            "exercised": self.exercised,
            "caveats": self.caveats,
            "margins": {name: margin.to_json() for name, margin in self.margins.items()},
            "acceptance": plain(asdict(self.acceptance)) if self.acceptance else None,
            "not_run": [asdict(each) for each in self.not_run],
            "rules_only": self.rules_only,
            "stood_in": self.stood_in,
        }


def check(scenario: Scenario, model: Model, strict: bool = True) -> ScenarioResult:
    device = scenario.device
    twin = model.twin_run(device) if isinstance(model, HasTwins) else run_twin(device)

    def assessed(run_as: Device) -> ScenarioResult:
        with naming_a_stop(scenario.name):
            return assess(scenario, twin, model.run(run_as, twin.ticks), strict=strict)

    result = assessed(device)
    if result.disagreement and (note := device.explain(twin.trace, result.disagreement.time_s)):
        return replace(result, notes=[*result.notes, note])
    if result.disagreement and device.bench.idle_cycles:
        busy = replace(device, bench=replace(device.bench, idle_cycles=0))
        if assessed(busy).agrees:
            note = (
                "it agrees if every clock cycle is a tick, so a register lacks its enable, "
                "or the reset waits for a tick"
            )
            return replace(result, notes=[*result.notes, note])
    return result


def assess(
    scenario: Scenario, twin: Run, gateware: Run | None = None, *, strict: bool = True
) -> ScenarioResult:
    """Compare the two runs, and apply the rules to the gateware's, or else to the twin's."""
    found = Agreement(twin.trace, None, {})
    if gateware:
        found = agreement(scenario.device, twin, gateware.trace, strict=strict)
    return judged(scenario, twin, gateware, found)


def judged(scenario: Scenario, twin: Run, gateware: Run | None, found: Agreement) -> ScenarioResult:
    """The result of two runs that have been compared."""
    findings = scenario.device.judge((gateware or twin).trace)
    return ScenarioResult(
        scenario=scenario,
        twin=found.twin,
        gateware=gateware.trace if gateware else None,
        ticks=twin.ticks,
        wall_s=twin.wall_s + (gateware.wall_s if gateware else 0),
        disagreement=found.disagreement,
        violations=findings.violations,
        trains=findings.trains,
        alarms=findings.alarms,
        notes=[*findings.notes, *filter(None, [found.note])],
        sampled=found.sampled,
        margins=found.margins,
        road=findings.road,
        crossings=findings.crossings,
        caveats=findings.caveats,
    )

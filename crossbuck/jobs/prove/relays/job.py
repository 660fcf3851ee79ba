"""The job `prove --relays`: searches with more and more traffic, and a scenario for each flaw."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, count, product
from pathlib import Path

from crossbuck.base import collector, outputs, progress
from crossbuck.base.errors import InputError
from crossbuck.base.files import AnyPath
from crossbuck.base.guard import guarded
from crossbuck.devices.reference import run_twin
from crossbuck.devices.roles import randomised
from crossbuck.devices.scenario import Scenario, ScenarioSource, load_scenario, to_toml
from crossbuck.jobs.prove.relays.board import Board, Move, unlike_tracks
from crossbuck.jobs.prove.relays.results import RelayFinding, RelayProperty, RelayResult
from crossbuck.jobs.prove.relays.search import Breach, Kind, Search
from crossbuck.jobs.prove.relays.staging import stage
from crossbuck.jobs.prove.relays.states import Automaton
from crossbuck.jobs.prove.relays.traffic import GONE, Event, lead_s
from crossbuck.jobs.prove.results import Status
from twin.crossing import circuits
from twin.crossing.relay_rules import NO_RACE, SETTLE

MOST_STATES, MOST_BROAD_STATES = 50_000, 400_000
_ALL = "all-trains"
_MOST_TRIES = 12  # to stage a breach of one rule, in one search
_MOVES_TOLD = 8
_USE = "a finding"
STATEMENTS = {
    "warning-held": "The warning is on while any train is on the road",
    "min-warning": "It has been on for min_warning_s when a train arrives",
    "barrier-down": "R2 is down while any train is on the road",
    "road-reopens": "Once every train has gone, the road opens within 60 s and stays open",
    NO_RACE: "Whichever relay is quicker, each event leaves the circuit at rest in the same state",
    SETTLE: "The relays come to rest after each event",
}


@dataclass(frozen=True)
class _Load:
    """The most trains that each track holds at once. It includes the traffic named in `lighter`."""

    label: str
    trains: dict[str, int]
    lighter: Sequence[str] = ()


@guarded
def prove_relays(
    scenario: ScenarioSource | None = None, *, out: AnyPath | None = None
) -> RelayResult:
    """Check a site's relay circuit over every order of its relays, with up to two trains a track.

    Each finding is written as a scenario to the folder `out`, if one is named.
    """
    loaded = load_scenario(scenario, name=None if scenario else "paper")
    if out is not None:
        outputs.check_writable(Path(out), folder=True)
    result = _Proof(loaded).run()
    if out is None:
        return result
    return replace(
        result, findings=[_saved(each, result.name, Path(out)) for each in result.findings]
    )


class _Proof:
    def __init__(self, scenario: Scenario) -> None:
        self._name = scenario.name
        self._site = scenario.crossing.site
        self._equipment = scenario.crossing.equipment(scenario.tables)
        self._board = Board(self._site)
        self._rules = [r for r in STATEMENTS if r != "barrier-down" or self._site.barriers]
        self._states = 0
        self._findings: list[RelayFinding] = []
        self._unstaged: dict[str, RelayFinding] = {}

    def run(self) -> RelayResult:
        loads = list(self._loads())
        for load in loads:
            if load.label != _ALL:
                rules = set(self._rules) - self._found([load.label, *load.lighter])
                self._search(load, rules, Kind.GLANCE)
        # The rest is long, and can wait until a circuit has been rid of the flaws found so far.
        doubted = set(self._rules) if self._findings else self._doubted()
        complete = False
        for kind, load in product([Kind.CALM, Kind.EXACT], loads):
            if doubted and not self._findings:
                complete = self._search(load, doubted, kind)
        findings = [
            *self._findings,
            *(v for k, v in self._unstaged.items() if k not in self._found()),
        ]
        failed = {rule for each in findings for rule in each.rules}

        def status(rule: str) -> Status:
            undecided = rule in doubted and not complete
            return "failed" if rule in failed else "bounded" if undecided else "proved"

        return RelayResult(
            name=self._name,
            properties=[
                RelayProperty(name=rule, status=status(rule), statement=STATEMENTS[rule])
                for rule in self._rules
            ],
            findings=findings,
            relays=len(circuits.circuit(self._site).relays),
            states=self._states,
            lead_s=round(lead_s(self._site), 2),
        )

    def _loads(self) -> Iterator[_Load]:
        """The last is the whole."""
        tracks, one, two, each = self._site.track_names, "one-train", "two-trains", "two-tracks"
        yield from (_Load(one, {track: 1}) for track in unlike_tracks(self._site))
        yield from (_Load(two, {track: 2}, [one]) for track in unlike_tracks(self._site))
        yield from (_Load(each, dict.fromkeys(pair, 1), [one]) for pair in combinations(tracks, 2))
        if tracks[1:]:
            yield _Load(_ALL, dict.fromkeys(tracks, 2), [one, two, each])

    def _found(self, labels: Sequence[str] | None = None) -> set[str]:
        chosen = (each for each in self._findings if labels is None or each.traffic in labels)
        return {rule for each in chosen for rule in each.rules}

    @collector.paused()
    def _doubted(self) -> set[str]:
        """The rules that a broad search cannot prove. It takes one track at a time, and lets the
        others do anything at all, at any moment.
        """
        doubted = set()
        for track in unlike_tracks(self._site):
            automaton = Automaton(self._site, Board(self._site, track), {track: 2})
            doing = f"Searching track {track[1:]}"
            search = Search(automaton, Kind.BROAD, MOST_BROAD_STATES, doing)
            progress.say(doing)
            doubted |= {breach.rule for breach in search}
            self._states += search.states
            if not search.complete:
                return set(self._rules)
        return doubted

    @collector.paused()
    def _search(self, load: _Load, rules: set[str], kind: Kind) -> bool:
        """Until it has a scenario for each of the `rules`. Returns whether it met every state."""
        if SETTLE in self._found():
            return False
        backing = kind is not Kind.GLANCE or len(load.trains) == 1
        automaton = Automaton(self._site, self._board, load.trains, backing=backing)
        tries = Counter[str]()
        doing = f"Searching with {load.label.replace('-', ' ')}"
        search = Search(automaton, kind, MOST_STATES, doing)
        progress.say(doing)
        for breach in search:
            if breach.rule in rules and tries[breach.rule] < _MOST_TRIES:
                tries[breach.rule] += 1
                finding = self._staged(automaton, breach, load.label, rules)
                if finding.scenario is None:
                    self._unstaged.setdefault(breach.rule, finding)
                    continue
                self._findings.append(finding)
                if not (rules := rules - set(finding.rules)):
                    break
        self._states += search.states
        return search.complete

    def _staged(
        self, automaton: Automaton, breach: Breach, label: str, rules: set[str]
    ) -> RelayFinding:
        relays_too = breach.rule in (NO_RACE, SETTLE)
        finding = RelayFinding(
            rules=[breach.rule],
            traffic=label,
            detail="no steady trains were found that show it",
            events=list(_told(breach, relays_too)),
            scenario=None,
        )
        if (staged := stage(automaton, breach.steps, fast=breach.rule == "min-warning")) is None:
            return finding
        for keys in ["train"], ["train", "relay"]:  # with the usual times, if they will do
            tables = self._equipment | {key: staged[key] for key in keys if staged[key]}
            if self._site.signals:
                tables["action"] = [{"kind": "through", "at_s": 0}]
            try:
                device = load_scenario(tables).device
            except InputError:
                continue
            if not randomised(device).possible:
                continue
            broken = device.judge(run_twin(device).trace).violations
            if shown := [each for each in broken if each.rule == breach.rule]:
                others = {each.rule for each in broken} & rules
                return replace(
                    finding,
                    rules=list(
                        dict.fromkeys([breach.rule, *(r for r in self._rules if r in others)])
                    ),
                    detail=shown[0].detail,
                    events=list(_told(breach, relays_too or "relay" in keys)),
                    scenario=tables,
                )
        return finding


def _told(breach: Breach, relays_too: bool) -> Iterator[str]:
    """The relays are named only where their order matters, and only after the last event."""
    queues, numbers, moves = defaultdict[str, list[int]](list), count(1), []
    for step in breach.steps:
        if isinstance(step, Move):
            moves.append(f"{step.relay} {'picks up' if step.picks_up else 'drops'}")
        elif isinstance(step, Event):
            moves, queue, side = [], queues[step.track], step.side.upper()
            if step.what.startswith("enters"):
                queue.append(next(numbers))
                yield f"train {queue[-1]} {step.what}, on track {step.track[1:]} from side {side}"
            elif step.train is None or step.what == "calls":
                yield f"the controller {step.what} side {side} of track {step.track[1:]}"
            else:
                yield f"train {queue[step.train]} {step.what}"
                if step.what in GONE:
                    del queue[step.train]
    yield from moves[:_MOVES_TOLD] if relays_too else []


def _saved(finding: RelayFinding, name: str, folder: Path) -> RelayFinding:
    if finding.scenario is None:
        return finding
    stem = re.sub(r"[^\w.-]", "_", name)
    path = folder / f"{stem}-{finding.traffic}-{finding.rules[0]}.toml"
    lines = [f"Found by prove --relays. {finding.rules[0]}: {finding.detail}."]
    lines += [f"  {number}. {event}" for number, event in enumerate(finding.events, start=1)]
    heading = "".join(f"# {line}\n" for line in lines)
    outputs.write(path, heading + to_toml(finding.scenario, path), _USE)
    return replace(finding, file=path)

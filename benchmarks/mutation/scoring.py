"""Takes mutants in the order drawn, until enough are not shown to be equivalent."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import crossbuck
import twin
from benchmarks.mutation.drawing import Mutant, draw
from benchmarks.mutation.killing import Group, Reference
from benchmarks.mutation.proving import METHOD, Proof, prove
from crossbuck.base.cache import cached
from crossbuck.base.errors import CrossbuckError
from crossbuck.devices.design import Design
from crossbuck.devices.scenario import Scenario

GROUP_SIZE = 40
# A proof costs about as much as this many scenarios, and most mutants die before it is needed.
_TRIES_BEFORE_PROOF = 6
_TICKS_A_SECOND = 5e6  # only to rank scenarios
# What a verdict depends on, besides the mutant and the scenario.
_JUDGES = [
    *sorted(Path(twin.__file__).parent.rglob("*.py")),
    *sorted(Path(crossbuck.__file__).with_name("simulation").glob("*.py")),
    *sorted(Path(crossbuck.__file__).with_name("devices").rglob("*.py")),
    Path(__file__).with_name("killing.py"),
]


@dataclass(frozen=True)
class Outcome:
    """`killer` is the first scenario found to fail. Only a mutant without one has a `proof`."""

    mutant: Mutant
    killer: str | None = None
    proof: Proof | None = None


class _Ledger:
    """Verdicts so far, a line each, so that an interrupted run loses none."""

    def __init__(self, *inputs: str | bytes) -> None:
        self._path = cached("mutant-verdicts", inputs, lambda folder: None) / "verdicts.jsonl"
        self._path.touch()
        lines = self._path.read_text().splitlines()
        self.known: dict[str, Any] = dict(json.loads(line) for line in lines if line.endswith("]"))

    def note(self, key: str, verdict: object) -> None:
        self.known[key] = verdict
        with self._path.open("a") as stream:
            stream.write(f"\n{json.dumps([key, verdict])}")


class _Trials:
    def __init__(self, design: Design, scenarios: Sequence[Scenario], core: Path) -> None:
        self._references = {_digest(scenario): Reference(scenario) for scenario in scenarios}
        self._runs = _Ledger(core.read_text(), *(path.read_bytes() for path in _JUDGES))
        self._proofs = _Ledger(core.read_text(), METHOD)
        self._compile = cache(lambda group: Group.compile(design, group))
        self._tries: Counter[tuple[str, str]] = Counter()
        self._kills: Counter[tuple[str, str]] = Counter()

    def outcome(self, mutant: Mutant, group: tuple[Mutant, ...]) -> Outcome:
        order = sorted(self._references, key=lambda key: self._promise(mutant, key), reverse=True)
        order.sort(key=lambda key: not self._runs.known.get(f"{key} {mutant.command}"))
        proof = self._proofs.known.get(mutant.command)
        for tried, key in enumerate(order):
            if tried == _TRIES_BEFORE_PROOF:
                proof = self._proof(mutant, group)
            if proof == "equivalent":
                break
            killed = self._fails(key, mutant, group)
            for kin in _kin(mutant):
                self._tries[kin, key] += 1
                self._kills[kin, key] += killed
            if killed:
                return Outcome(mutant, killer=self._references[key].scenario.name)
        return Outcome(mutant, proof=self._proof(mutant, group))

    def _promise(self, mutant: Mutant, key: str) -> float:
        """Kills to be expected a second, going by mutants from the same part of the source."""
        chance = 0.3
        for kin in _kin(mutant):
            chance = (self._kills[kin, key] + 2 * chance) / (self._tries[kin, key] + 2)
        run = self._references[key].twin
        return chance / (run.ticks / _TICKS_A_SECOND + 3 * run.wall_s)

    def _proof(self, mutant: Mutant, group: tuple[Mutant, ...]) -> Proof:
        if mutant.command not in self._proofs.known:
            self._proofs.note(mutant.command, prove(mutant, group))
        proof: Proof = self._proofs.known[mutant.command]
        return proof

    def _fails(self, key: str, mutant: Mutant | None, group: tuple[Mutant, ...]) -> bool:
        reference = self._references[key]
        if mutant and self._fails(key, None, group):
            raise CrossbuckError(f"{reference.scenario.name} fails with no mutant, so kills none")
        entry = f"{key} {mutant.command if mutant else 'none'}"
        if entry not in self._runs.known:
            self._runs.note(entry, self._compile(group).fails(reference, mutant))
        return bool(self._runs.known[entry])


def score(scenarios: Sequence[Scenario], *, count: int, seed: int) -> Iterator[Outcome]:
    """Outcomes, of which `count` are not equivalent. The scenarios must share one design."""
    [design] = {scenario.device.design for scenario in scenarios}
    mutants = draw(design, seed)
    trials = _Trials(design, scenarios, mutants[0].core)
    for start in range(0, len(mutants), GROUP_SIZE):
        group = tuple(mutants[start : start + GROUP_SIZE])
        for mutant in group:
            outcome = trials.outcome(mutant, group)
            yield outcome
            count -= outcome.proof != "equivalent"
            if count == 0:
                return
    raise CrossbuckError(f"the draw of {len(mutants)} mutants is {count} short")


def _kin(mutant: Mutant) -> list[str]:
    """Ever closer families: all mutants, those of its file, and those of its line."""
    return ["", mutant.source.partition(":")[0], f"line {mutant.source}"]


def _digest(scenario: Scenario) -> str:
    return sha256(json.dumps(scenario.tables, sort_keys=True).encode()).hexdigest()[:16]

"""Equivalence by visiting every state of one register: for timers, too deep for induction.

The register and the logic that works out its next value are cut out of the core. Whatever enters
that part is left free. If core and mutant then agree on whatever leaves it, in every pair of states
that they can reach together, nothing outside can tell them apart.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from benchmarks.mutation.drawing import MODULE, Mutant, combine
from crossbuck.simulation.engines.variants import SELECT

Net = int | str
_TO_GATES = "dffunmap\ntechmap t:$dff %n\naigmap\nopt -noff -fast\nopt_clean -purge\nwrite_json"
# The register's bits and the free inputs, together.
_MOST_BITS = 24


@dataclass(frozen=True)
class _Circuit:
    """A gate with one input inverts it, and one with two is an AND."""

    gates: dict[Net, tuple[Net, ...]]
    registers: list[tuple[list[Net], list[Net]]]
    outputs: list[Net]
    select: list[Net]

    @classmethod
    def of(cls, mutant: Mutant) -> "_Circuit":
        module = json.loads(combine([mutant], _TO_GATES))["modules"][MODULE]
        cells = [cell["connections"] for cell in module["cells"].values()]
        ports = module["ports"].values()
        return cls(
            {c["Y"][0]: (*c["A"], *c.get("B", ())) for c in cells if "Y" in c},
            [(c["D"], c["Q"]) for c in cells if "Q" in c],
            [net for port in ports if port["direction"] == "output" for net in port["bits"]],
            module["ports"][SELECT]["bits"],
        )

    def part(self, d: Sequence[Net], q: Sequence[Net]) -> list[Net]:
        """The gates between the register or the mutation and `d`, each after its inputs."""
        sources, found = {*q, *self.select}, list[Net]()

        @cache
        def take_inverters(net: Net) -> None:
            """A signal and its inverse must not enter as two free inputs."""
            if len(inputs := self.gates.get(net, ())) == 1:
                take_inverters(inputs[0])
                found.append(net)

        @cache
        def reached(net: Net) -> bool:
            inputs = self.gates.get(net, ())
            others = [each for each in inputs if not reached(each)]
            if len(others) == len(inputs):
                return net in sources
            for each in others:
                take_inverters(each)
            found.append(net)
            return True

        for net in d:
            if not reached(net):
                take_inverters(net)
        return found


def same_by_counting(mutant: Mutant) -> bool:
    circuit = _Circuit.of(mutant)
    return any(_hides_it(circuit, d, q) for d, q in circuit.registers)


def _hides_it(circuit: _Circuit, d: list[Net], q: list[Net]) -> bool:
    part = circuit.part(d, q)
    inside = {*part, *q, *circuit.select}
    read_within = {*d, *(net for gate in part for net in circuit.gates[gate])}
    read_outside = {
        *circuit.outputs,
        *(net for gate, nets in circuit.gates.items() if gate not in inside for net in nets),
        *(net for other_d, other_q in circuit.registers if other_q != q for net in other_d),
    }
    free = [net for net in read_within - inside if isinstance(net, int)]
    leaving = list(read_outside & inside)
    if len(q) + len(free) > _MOST_BITS or len(leaving) > 32 or circuit.select[0] not in read_within:
        return False

    every = np.arange(1 << len(q) + len(free), dtype=np.uint32)
    given = {net: np.packbits(every >> bit & 1) for bit, net in enumerate([*q, *free])}
    low = np.zeros_like(given[q[0]])

    def tables(mutated: bool) -> list[NDArray[np.uint32]]:
        """The next state and what leaves, by the state and then by what enters."""
        value = given | dict.fromkeys(["0", *circuit.select], low) | {"1": ~low}
        value[circuit.select[0]] = ~low if mutated else low
        for gate in part:
            first, *second = (value[net] for net in circuit.gates[gate])
            value[gate] = first & second[0] if second else ~first

        def word(nets: Iterable[Net]) -> NDArray[np.uint32]:
            found = np.zeros_like(every)
            for bit, net in enumerate(nets):
                found |= np.unpackbits(value[net], count=len(every)).astype(np.uint32) << bit
            return found.reshape(-1, 1 << len(q)).T.copy()

        return [word(d), word(leaving)]

    (core_next, core_shows), (mutant_next, mutant_shows) = tables(False), tables(True)
    seen, waiting = {(0, 0)}, [(0, 0)]
    while waiting:
        core, mutant = waiting.pop()
        if core_shows[core].tobytes() != mutant_shows[mutant].tobytes():
            return False
        new = set(zip(core_next[core].tolist(), mutant_next[mutant].tolist(), strict=True)) - seen
        seen |= new
        waiting += new
        if len(seen) > 4 << len(q):
            return False
    return True

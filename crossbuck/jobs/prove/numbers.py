"""Reads Amaranth logic as arithmetic on integers, for Z3. Wrapping round is kept exactly."""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

import z3
from amaranth.hdl import Const, Fragment, Shape, Signal, Value

# Amaranth 0.5 has no public way to walk a design.
from amaranth.hdl._ast import Assign, Concat, Operator, Part, Slice, Switch, SwitchValue

from hdl.lemmas import Lemma

Term = Any  # a Z3 number, or for a single bit perhaps a Z3 truth value

_EXACT: dict[str, Callable[[Term, Term], Term]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul,
    "==": operator.eq, "!=": operator.ne,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip
_BITWISE = {"&": z3.And, "|": z3.Or, "^": z3.Xor}


def number(term: Term) -> Term:
    return z3.If(term, z3.IntVal(1), z3.IntVal(0)) if z3.is_bool(term) else term


def truth(term: Term) -> Term:
    return term if z3.is_bool(term) else term != 0


class Circuit:
    """A lemma's logic: for each signal, the statements that may drive it."""

    def __init__(self, lemma: Lemma) -> None:
        self.reals = {id(signal) for signal in lemma.reals}
        self.unbounded = self.reals | {id(signal) for signal in lemma.integers}
        self.drivers: dict[str, dict[int, Sequence[Any]]] = {"comb": {}, "sync": {}}
        self._gather(Fragment.get(lemma.m, platform=None))

    def _gather(self, fragment: Fragment) -> None:
        for domain, statements in fragment.statements.items():
            self.drivers[domain] |= {id(each): statements for each in statements._lhs_signals()}
        for child, _, _ in fragment.subfragments:
            self._gather(child)


class Tick:
    """The values of one tick. Registers and inputs are unknowns, unless `given` says otherwise."""

    def __init__(self, circuit: Circuit, given: Callable[[Signal], Term | None]) -> None:
        self._circuit = circuit
        self._given = given
        self._known: dict[int, tuple[Value, Term]] = {}
        self.unknowns: list[tuple[Signal, Term]] = []
        self.limits: list[Term] = []

    def after(self) -> "Tick":
        """The registers of the next tick."""

        def register(signal: Signal) -> Term:
            if id(signal) not in self._circuit.drivers["sync"]:
                raise ValueError(f"An invariant may not depend on the input {signal.name}")
            return self._run(self._circuit.drivers["sync"][id(signal)], signal, self[signal])

        return Tick(self._circuit, register)

    def __getitem__(self, value: Any) -> Term:
        value = Value.cast(value)
        if id(value) not in self._known:
            self._known[id(value)] = value, z3.simplify(self._work_out(value))
        return self._known[id(value)][1]

    def _work_out(self, value: Value) -> Term:
        if isinstance(value, Const):
            return z3.IntVal(value.value)
        if isinstance(value, Signal):
            return self._signal(value)
        if isinstance(value, Operator):
            return self._operator(value)
        if isinstance(value, Slice):
            return self._slice(value.value, value.start, value.stop)
        if isinstance(value, Concat):
            return self._from_bits(bit for part in value.parts for bit in self._bits(part))
        if isinstance(value, Part) and value.width == value.stride == 1:
            offset = number(self[value.offset])
            return z3.Or([z3.And(offset == n, b) for n, b in enumerate(self._bits(value.value))])
        if isinstance(value, SwitchValue):
            chosen = z3.IntVal(0)
            for patterns, option in reversed(value.cases):
                chosen = z3.If(self._matches(value.test, patterns), number(self[option]), chosen)
            return chosen
        raise NotImplementedError(f"{value!r} cannot be read as a number")

    def _signal(self, signal: Signal) -> Term:
        if statements := self._circuit.drivers["comb"].get(id(signal)):
            return self._run(statements, signal, z3.IntVal(signal.init))
        if (given := self._given(signal)) is not None:
            return given
        name = f"{signal.name}#{len(self.unknowns)}"
        if id(signal) in self._circuit.unbounded:
            term = z3.Real(name) if id(signal) in self._circuit.reals else z3.Int(name)
        elif len(signal) == 1:
            term = z3.Bool(name)
        else:
            term = z3.Int(name)
            self.limits.append(_fits(term, signal.shape()))
        self.unknowns.append((signal, term))
        return term

    def _run(self, statements: Iterable[Any], target: Signal, value: Term) -> Term:
        for statement in statements:
            if target not in statement._lhs_signals():
                continue
            if isinstance(statement, Assign) and statement.lhs is target:
                value = self._stored(statement.rhs, target)
            elif isinstance(statement, Switch):
                chosen = value
                for patterns, body, _ in reversed(statement.cases):
                    match = z3.simplify(self._matches(statement.test, patterns))
                    if not z3.is_false(match):
                        taken = self._run(body, target, value)
                        chosen = z3.If(match, number(taken), number(chosen))
                value = chosen
            else:
                raise NotImplementedError(f"{target.name} is not assigned as a whole")
        return value

    def _stored(self, source: Value, target: Signal) -> Term:
        term, shape = self[source], target.shape()
        roomy = len(source) <= len(target) and source.shape().signed == shape.signed
        if roomy or id(target) in self._circuit.unbounded:
            return term
        if shape.signed:
            raise NotImplementedError(f"{target.name} is signed, and may wrap")
        return _wrapped(number(term), len(target))

    def _matches(self, test: Value, patterns: Sequence[str] | None) -> Term:
        if patterns is None:
            return z3.BoolVal(True)
        options = []
        for pattern in patterns:
            if "-" in pattern:
                pairs = zip(self._bits(test), reversed(pattern), strict=True)
                options.append(
                    z3.And([bit == (wanted == "1") for bit, wanted in pairs if wanted != "-"])
                )
            else:
                options.append(self._slice(test, 0, len(test)) == int(pattern or "0", 2))
        return z3.Or(options)

    def _operator(self, value: Operator) -> Term:
        name, operands = value.operator, value.operands
        if name in _BITWISE and not value.shape().signed:
            first, second = (self._bits(each, len(value)) for each in operands)
            return self._from_bits(map(_BITWISE[name], first, second))
        if name == "~" and not value.shape().signed:
            return self._from_bits(map(z3.Not, self._bits(operands[0])))
        if name == "r&":
            return z3.And(self._bits(operands[0]))
        if name in ("b", "r|"):
            return truth(self[operands[0]])
        terms = [number(self[each]) for each in operands]
        if name in _EXACT and len(terms) == 2:
            return _EXACT[name](*terms)
        if name in ("<<", ">>") and z3.is_int_value(by := z3.simplify(terms[1])):
            return terms[0] * 2 ** by.as_long() if name == "<<" else terms[0] / 2 ** by.as_long()
        raise NotImplementedError(f"{value!r} cannot be read as a number")

    def _slice(self, value: Value, start: int, stop: int) -> Term:
        term = number(self[value])
        if start == 0 and stop == len(value) and not value.shape().signed:
            return term
        return _wrapped(term / 2**start if start else term, stop - start)

    def _bits(self, value: Value, width: int | None = None) -> list[Term]:
        if isinstance(value, Concat):
            bits = [bit for part in value.parts for bit in self._bits(part)]
        elif len(value) == 1:
            bits = [truth(self[value])]
        else:
            bits = [truth(self._slice(value, n, n + 1)) for n in range(len(value))]
        return bits + [z3.BoolVal(False)] * ((width or 0) - len(bits))

    def _from_bits(self, bits: Iterable[Term]) -> Term:
        first, *others = bits
        weighted = (z3.If(bit, 2**n, 0) for n, bit in enumerate(others, start=1))
        return reduce(operator.add, weighted, number(first)) if others else first


def _fits(term: Term, shape: Shape) -> Term:
    least = -(2 ** (shape.width - 1)) if shape.signed else 0
    return z3.And(term >= least, term < least + 2**shape.width)


def _wrapped(term: Term, width: int) -> Term:
    """The solver seldom has to look at the remainder, since most values can be shown to fit."""
    return z3.If(_fits(term, Shape(width)), term, term % 2**width)

"""The words in which a core's properties are stated.

There is none for an assumption: a condition belongs in the property that needs it, where a
reader sees it and the cover tests it.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from amaranth.hdl import Cat, ClockDomain, Fragment, Module, Signal, Value


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A property, or a helper invariant if it has no `covers`.

    It holds if all its `terms` are true on every cycle, and is covered by a cycle on which all its
    `covers` are.
    """

    statement: str = ""
    distant: bool = False
    hard: bool = False
    terms: list[Value] = field(default_factory=list)
    covers: list[Value] = field(default_factory=list)


def implies(condition: Value, consequence: Value) -> Value:
    return ~condition.bool() | consequence.bool()


def every(terms: Iterable[Value]) -> Value:
    return Cat(term.bool() for term in terms).all()


class Specification:
    """Claims about a core whose `tick`, reset and inputs are all free. Subclasses give `specify`.

    Each specification is one model for the solver, with only the logic that its claims can see.
    They are proved together and may lean on each other, but on no other specification's.

    Monitors go in `m`. The `sync` domain is the core's, so they are reset with it.
    """

    induction_cycles = 1
    # How far from reset a claim that induction leaves open is checked. With `tick` free, the
    # solver's time doubles with each cycle or two.
    bound_cycles = 10
    # How far from reset a cover is sought, and a failure with `tick` held high.
    search_cycles = 32

    def __init__(self, make: Callable[[], Any], part: str) -> None:
        self.part = part
        self.m = Module()
        self.m.domains.sync = sync = ClockDomain()
        self.reset = sync.rst
        self.inputs = [sync.clk, sync.rst]
        self.claims: dict[str, Claim] = {}
        self._make = make
        self._fragments: dict[Any, Fragment] = {}
        core = self.add_core("core")
        self.tick = core.tick
        self.specify(core)

    @classmethod
    def parts(cls, core: Any) -> Iterable[str]:
        """Names for like parts that are quicker to prove one by one. `specify` finds its `part`."""
        return [""]

    def specify(self, core: Any) -> None:
        raise NotImplementedError

    def require(
        self, name: str, statement: str, *, holds: Value, cover: Value, distant: bool = False
    ) -> None:
        """State a property. Stating it again, as for each track, adds to it and to its cover.

        `cover` is a cycle on which the property has work to do. It must be reached from reset,
        unless it is `distant`: then from any state in which all that was proved here is true.
        """
        claim = self.claims.setdefault(name, Claim(statement=statement, distant=distant))
        claim.terms.append(holds)
        claim.covers.append(cover)

    def invariant(self, name: str, *terms: Value, hard: bool = False) -> None:
        """State a fact that induction needs. It is proved like a property.

        One that is `hard` is put to the solver on its own, which can be several times quicker.
        """
        self.claims.setdefault(name, Claim(hard=hard)).terms.extend(terms)

    def add_core(self, name: str) -> Any:
        """Add a copy of the core. Those of its inputs that are left undriven are free."""
        core = self._make()
        self.m.submodules[name] = self._fragments[core] = Fragment.get(core, platform=None)
        inputs = [pin for pin, port in core.pins.items() if port.direction == "in"]
        self.inputs += map(core.port, ["tick", *inputs])
        return core

    def registers(self, core: Any) -> dict[str, Signal]:
        """All of a core's flip-flops, by dotted path, whether or not it exposes them."""
        return dict(_registers(self._fragments[core], ""))

    def past(self, value: Value, *, init: int = 0) -> Signal:
        """`value` one cycle ago, whatever the tick and the reset did."""
        before = Signal(value.shape(), init=init, reset_less=True, name=_name("past", value))
        self.m.d.sync += before.eq(value)
        return before

    def steps(self, counter: Signal, allowed: Iterable[int], *, unless: Value) -> Value:
        """`counter` stood still or took an allowed step, unless it was reset or `unless` loaded it.

        The difference is a bit wider than the counter, so a wrap is no small step.
        """
        loaded = self.past(self.reset | unless, init=1)
        return loaded | (counter - self.past(counter)).matches(0, *allowed)

    def times(self, count: Signal, factor: int, *, step: Value, restart: Value) -> Signal:
        """`count * factor`, for a count that goes up by one on `step` and back to 0 on `restart`.

        A solver can show that (n + 1) * f = n * f + f only by trying each n. So this keeps a
        running product for each half of the count, and has it proved that they make the whole.
        """
        half = (len(count) + 1) // 2
        shape = (count * factor).shape()
        whole, low, high = (Signal(shape, name=f"{count.name}_{n}") for n in ("times", "lo", "hi"))
        with self.m.If(restart):
            self.m.d.sync += [whole.eq(0), low.eq(0), high.eq(0)]
        with self.m.Elif(step):
            self.m.d.sync += whole.eq(whole + factor)
            with self.m.If(count[:half].all()):
                self.m.d.sync += [low.eq(0), high.eq(high + (factor << half))]
            with self.m.Else():
                self.m.d.sync += low.eq(low + factor)
        self.invariant(
            "products-are-true",
            low == count[:half] * factor,
            high == count[half:] * (factor << half),
            whole == low + high,
            hard=True,
        )
        return whole

    def ticks_since(self, event: Value, *, limit: int, name: str, never: bool = False) -> Signal:
        """Ticks since the last one with `event`, up to `limit`.

        A reset counts as the event, unless `never` is set: then it forgets that there was one.
        """
        count = Signal(range(limit + 1), init=limit if never else 0, name=name)
        with self.m.If(self.tick & event):
            self.m.d.sync += count.eq(0)
        with self.m.Elif(self.tick & (count < limit)):
            self.m.d.sync += count.eq(count + 1)
        self.invariant("monitors-stop-at-their-limits", count <= limit)
        return count

    def ticks_with(self, condition: Value, *, limit: int, name: str) -> Signal:
        """For how many ticks in a row `condition` has held, since reset and up to `limit`."""
        return self.ticks_since(~condition.bool(), limit=limit, name=name)


class Standard(Specification):
    """In a core's `proofs`, stands for all that `hdl.properties` has for that kind of core."""


def _name(prefix: str, value: Value) -> str:
    return f"{prefix}_{value.name}" if isinstance(value, Signal) else prefix


def _registers(fragment: Fragment, prefix: str) -> Iterator[tuple[str, Signal]]:
    # Amaranth 0.5 has no public way to ask what a domain drives. Names may repeat; places do not.
    if "sync" in fragment.statements:
        for place, signal in enumerate(fragment.statements["sync"]._lhs_signals()):
            yield f"{prefix}{signal.name}#{place}", signal
    for place, (child, name, _) in enumerate(fragment.subfragments):
        yield from _registers(child, f"{prefix}{name or place}.")

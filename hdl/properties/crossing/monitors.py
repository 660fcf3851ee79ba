"""Watchers that several specifications share, each with the invariants that tie it to the logic."""

from amaranth.hdl import Signal, Value

from hdl.counters import Timer
from hdl.crossing.approach import Approach
from hdl.formal import Specification, implies
from hdl.inputs import LATENCY_TICKS, InputFilter
from hdl.timebase import ticks

STUCK_TICKS = ticks(1)


def pin_held(
    spec: Specification, pin: Signal, inputs: InputFilter, bit: int, *, at: int, limit: int
) -> Signal:
    """The ticks for which a pin has been `at` a level. It feeds that `bit` of `inputs`."""
    held = spec.ticks_with(pin == at, limit=limit, name=f"{pin.name}_at{at}_ticks")
    spec.invariant(
        "filters-follow-their-pins",
        *(implies(held > age, stage[bit] == at) for age, stage in enumerate(inputs.stages)),
        implies(held >= LATENCY_TICKS, inputs.level[bit] == at),
    )
    return held


def shadow(
    spec: Specification, timer: Timer, event: Value, *, limit: int, name: str, never: bool
) -> Signal:
    """The ticks since `event`, which `timer` should be counting down from `limit`."""
    since = spec.ticks_since(event, limit=limit, name=name, never=never)
    spec.invariant("timers-keep-time", timer.left + since == limit)
    return since


def covered(approach: Approach) -> Value:
    return approach.outer.covered | approach.inner.covered


def covered_ticks(spec: Specification, name: str, approach: Approach) -> Signal:
    """The ticks since both heads were free, up to `STUCK_TICKS`."""
    free, name = ~covered(approach), f"{name}_covered_ticks"
    return shadow(spec, approach.passing, free, limit=STUCK_TICKS, name=name, never=False)

"""Checks many scenarios of one design at once, in the lanes of its netlist.

They are held to the sampled twin alone, since the other twin cannot change a strict verdict.
"""

import gc
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import TypeVar

from crossbuck.base import collector
from crossbuck.devices.design import Design
from crossbuck.devices.reference import Run, record_twin_sampled
from crossbuck.devices.roles import randomised
from crossbuck.devices.scenario import Scenario
from crossbuck.simulation.agreement import SAMPLINGS, first_to_agree, sampled_references
from crossbuck.simulation.lanes.player import Lanes, Tape, Toggles, replay
from crossbuck.simulation.results import ScenarioResult, judged
from twin.trace import Trace

T = TypeVar("T")
_UNCONFIRMED = "it fails in the lanes of the netlist, and passes in the closed loop"


@cache
def lanes_of(design: Design) -> Lanes | None:
    """Each process builds them, or finds them in its machine's cache, when it first needs them."""
    return Lanes.of(design)


def check_in_lanes(
    scenarios: Iterable[Scenario], lanes: Lanes, closed_loop: Callable[[Scenario], ScenarioResult]
) -> Iterator[ScenarioResult]:
    """A failure is run again in the `closed_loop`, which has the last word only if it fails too."""
    with collector.paused():
        recorded = [(scenario, *_record(scenario)) for scenario in _tidily(scenarios)]
        played = lanes.play([tape for _, _, tape in recorded])
        for (scenario, twin, tape), outputs in _tidily(zip(recorded, played, strict=True)):
            result = _compare(scenario, twin, tape, outputs)
            if not result.ok:
                again = closed_loop(scenario)
                result = replace(result, notes=[*result.notes, _UNCONFIRMED]) if again.ok else again
            yield result


def _tidily(items: Iterable[T]) -> Iterator[T]:
    """After each, frees the simulations that it made, which refer to themselves."""
    for item in items:
        yield item
        gc.collect(0)


def _record(scenario: Scenario) -> tuple[Run, Tape]:
    twin, inputs = record_twin_sampled(scenario.device, SAMPLINGS[0])
    return _less_wheels(twin), Tape.of(scenario.device, inputs, twin.ticks)


def _compare(scenario: Scenario, twin: Run, tape: Tape, outputs: Toggles) -> ScenarioResult:
    device = randomised(scenario.device)
    gateware = _less_wheels(replay(device.without_wheels, tape, outputs))
    found = first_to_agree(sampled_references(device, twin.ticks, twin.trace), gateware.trace)
    return judged(scenario, twin, gateware, replace(found, sampled=bool(found.disagreement)))


def _less_wheels(run: Run) -> Run:
    """They are most of a trace, and no rule reads them."""
    waves = run.trace.waves
    kept = {name: waves[name] for name in waves if not name.endswith(("far", "near"))}
    return replace(run, trace=Trace(kept, run.trace.end_s))

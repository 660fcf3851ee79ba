"""The rules on the relay circuit itself: that it comes to rest, and always in the same way."""

from collections.abc import Iterator
from functools import partial
from math import inf

from twin.crossing import circuits
from twin.crossing.evidence import Evidence
from twin.relays import OSCILLATES, Circuit, RelayUnit
from twin.rules import Breach
from twin.simulation import Simulation
from twin.trace import Trace

SETTLE, NO_RACE = "relays-settle", "no-race"


def oscillations(run: Evidence) -> Iterator[Breach]:
    for name in circuits.circuit(run.site).relays:
        if name + OSCILLATES in run.trace:
            for time_s, _ in run.trace[name + OSCILLATES].changes()[:1]:
                yield time_s, None, f"{name} oscillates: it keeps moving while no input changes"


def races(run: Evidence) -> Iterator[Breach]:
    """The circuit is run again on the same inputs with its usual times, and must rest alike."""
    circuit, trace, sim = circuits.circuit(run.site), run.trace, Simulation()
    moments_s = {inf}
    for name in circuit.inputs:
        sim.wire(name, trace[name].initial)
        for time_s, value in trace[name].changes():
            sim.at(time_s, partial(sim.set, name, value))
            moments_s.add(time_s)
    RelayUnit(sim, circuit, circuits.BARRIER_CONTACTS)
    sim.run_until(trace.end_s)
    for time_s in sorted(moments_s):
        waiting = _under_way(circuit, trace, time_s)
        if waiting != _under_way(circuit, sim.trace, time_s) or any(waiting.values()):
            continue
        for name in circuit.relays:
            if (up := trace[name].before(time_s)) != sim.trace[name].before(time_s):
                here, usual = ("up", "down") if up else ("down", "up")
                since_s = max((each for each in moments_s if each < time_s), default=0)
                yield (
                    since_s,
                    None,
                    f"{name} comes to rest {here}, but {usual} with the usual times",
                )
                return


def _under_way(circuit: Circuit, trace: Trace, time_s: float) -> dict[str, bool]:
    """The relays that are about to move, each with whether it is quick."""
    found = {}
    for name, relay in circuit.relays.items():
        live = circuit.feeds[name].conducts(lambda it: trace[it.relay].before(time_s) == it.front)
        if live != trace[name].before(time_s):
            found[name] = (relay.pick_up if live else relay.drop).quick
    return found

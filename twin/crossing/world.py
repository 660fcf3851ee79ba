"""Puts a crossing together: the world around the logic, and the twin's own logic."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf

from twin.crossing import circuits
from twin.crossing.controller import Controller
from twin.crossing.counting import Tally
from twin.crossing.display import Astable, Display
from twin.crossing.duplex import Duplex
from twin.crossing.faults import Fault, Scene
from twin.crossing.guarded.logic import GuardedLogic
from twin.crossing.pump import pump
from twin.crossing.road import Barrier, Lamps
from twin.crossing.sensors import Detail, Sensors
from twin.crossing.signals import Signals
from twin.crossing.site import LEDS, SIDES, Site, Train
from twin.relays import Relay, RelayUnit
from twin.simulation import Simulation, Timer


@dataclass(frozen=True)
class Press:
    """An operator holds the switch or button on `wire` for a time."""

    wire: str
    at_s: float
    for_s: float

    @property
    def is_request(self) -> bool:
        """Whether it asks for a protecting signal."""
        return self.wire.endswith(("through", "ready"))


def build_world(
    sim: Simulation,
    site: Site,
    trains: Sequence[Train],
    presses: Sequence[Press] = (),
    faults: Sequence[Fault] = (),
    retimed: Mapping[str, Relay] | None = None,
    detail: Detail = Detail.FULL,
) -> Sensors:
    """Everything but the controller and the display, which may be the twin's or the gateware.

    The `retimed` relays take the place of the circuit's own.
    """
    sim.wire("rst")
    sim.wire("test_switch")
    held = Counter[str]()
    for press in presses:
        sim.at(press.at_s, partial(_press, sim, press.wire, held, 1))
    for press in presses:  # One that begins as another ends leaves no gap.
        if press.for_s < inf:
            sim.at(press.at_s + press.for_s, partial(_press, sim, press.wire, held, -1))
    sensors = Sensors(sim, site, trains, detail)
    for track, side in site.signals:
        for wire in "through", "ready":
            sim.wire(f"{track}_{side}_{wire}")
    if site.policy == "guarded":
        for track in site.track_names:
            sim.wire(f"{track}_reset")
    if site.channels == 2:
        for wire in "acknowledge", *(f"{channel}_off" for channel in circuits.CHANNELS):
            sim.wire(wire)
    for pin in circuits.dynamic_pins(site):
        pump(sim, pin, f"{pin}_live", live=circuits.inputs(site)[f"{pin}_live"])
    for wire, level in circuits.vital_outputs(site).items():
        sim.wire(wire, int(level))
    for wire in circuits.signal_outputs(site):
        stop = wire.replace("proceed", "stop")  # for fault campaigns, to which more must be safer
        sim.wire(stop, 1)
        sim.watch([wire], partial(_invert, sim, wire, stop))
    if site.barriers:
        sim.wire("barrier_up", 1)
        sim.wire("barrier_down", 0)
    circuit = circuits.circuit(site)
    circuit = replace(circuit, relays={**circuit.relays, **(retimed or {})})
    scene = Scene(sim, site, trains, RelayUnit(sim, circuit, circuits.BARRIER_CONTACTS))
    if site.policy != "guarded":  # A user's circuit need not feed the display.
        for side in SIDES:
            sim.wire(f"feed_{side}")
    for fault in faults:
        fault.inject(scene)
    Lamps(sim, flashing=detail != Detail.BRIEF)
    if site.barriers:
        Barrier(sim, site.barrier)
    _count_leds(sim, site)
    return sensors


def build_logic(
    sim: Simulation, site: Site, astable: Astable | None = None, detail: Detail = Detail.FULL
) -> None:
    build = partial(_build_channel, site=site, astable=astable, detail=detail)
    if site.channels == 2:
        Duplex(sim, site, build)
    else:
        build(sim)


def _build_channel(sim: Simulation, site: Site, astable: Astable | None, detail: Detail) -> None:
    for track in site.track_names if detail != Detail.BRIEF else ():
        Tally(sim, site, track)
    if site.policy == "guarded":
        GuardedLogic(sim, site)
    else:
        controllers = {each: Controller(sim, site, *each) for each in site.approaches}
        if site.signals:
            Signals(sim, site, controllers)
        Display(sim, step_s=site.step_s, rc=astable, brief=detail == Detail.BRIEF)


def _press(sim: Simulation, wire: str, held: Counter[str], step: int) -> None:
    held[wire] += step
    sim.set(wire, int(held[wire] > 0))


def _invert(sim: Simulation, wire: str, inverse: str) -> None:
    sim.set(inverse, 1 - sim[wire])


def _count_leds(sim: Simulation, site: Site) -> None:
    """`lit` is what a road user reads. A run lasts long enough to see a whole countdown."""
    leds = [f"led{number + 1}" for number in range(LEDS)]
    for wire in "lit", *leds:
        sim.wire(wire)
    sim.watch(leds, lambda: sim.set("lit", sum(sim[led] for led in leds)))
    countdown = Timer(sim, lambda: None)
    sim.watch(
        ["led1"], lambda: countdown.start(site.warning_s) if sim["led1"] else countdown.stop()
    )

"""The crossing behind the Device seam."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import ceil, inf
from random import Random
from typing import Any

from crossbuck.base.errors import InputError
from crossbuck.devices.bench import NOISE_S
from crossbuck.devices.crossing import disturbances, traffic
from crossbuck.devices.crossing.acceptance.suite import cases
from crossbuck.devices.crossing.blocks import block
from crossbuck.devices.crossing.commissioning import reset_and_sweep
from crossbuck.devices.crossing.coverage import coverage
from crossbuck.devices.crossing.damage import relay_faults, standard_traffic
from crossbuck.devices.crossing.fault_tables import FaultTable, read_fault
from crossbuck.devices.crossing.logic import design, rounding_ticks, tolerances
from crossbuck.devices.crossing.picture import picture
from crossbuck.devices.crossing.rulebook import rulebook
from crossbuck.devices.crossing.site_reading import read_site
from crossbuck.devices.crossing.site_tables import SiteTables, equipment, under_policy
from crossbuck.devices.design import Design
from crossbuck.devices.device import SETTLE_TICKS, Findings, Tolerance
from crossbuck.devices.picture import Alternative, Picture
from crossbuck.devices.roles import (
    Accepted,
    Block,
    Case,
    Divided,
    Failable,
    Pictured,
    Randomised,
    Safety,
)
from crossbuck.devices.rulebook import Explained, Rule
from hdl.crossing.pins import display_pins
from hdl.timebase import TICK_HZ
from twin.crossing import circuits, outcome, promises, pump, reopening, rules, world
from twin.crossing.conflicts import collisions
from twin.crossing.display import Astable
from twin.crossing.envelope import outside_envelope
from twin.crossing.evidence import Evidence, signals_passed
from twin.crossing.faults import Fault, Stuck
from twin.crossing.guarded.follower import DECISION_S
from twin.crossing.relay_rules import SETTLE
from twin.crossing.sensors import Detail, Sensors
from twin.crossing.site import Site, Train
from twin.relays import Relay
from twin.simulation import Simulation
from twin.trace import Trace

POLICIES = ("fixed-distance", "fixed-time", "guarded")


@dataclass(frozen=True)
class Crossing(Pictured, Explained, Failable, Randomised, Accepted, Divided):
    site: Site
    trains: Sequence[Train] = ()
    presses: Sequence[world.Press] = ()
    astable: Astable | None = None
    faults: Sequence[Fault] = ()
    outages_s: Sequence[float] = ()  # when a line that shares the chip loses its power
    retimed: Mapping[str, Relay] = field(default_factory=dict)
    reading_notes: Sequence[str] = ()  # what was done to the recorded runs
    detail: Detail = Detail.FULL

    @property
    def rules(self) -> Sequence[str]:
        # The usual times are tried on a sound circuit, so a fault would look like a race.
        return rules.rules_of(self.site, retimed=bool(self.retimed) and not self.faults)

    @property
    def design(self) -> Design:
        return design(self.site, self.astable)

    @property
    def tolerances(self) -> dict[str, Tolerance]:
        return tolerances(self.site, self.design.pins, rounding_ticks(self.site, self.trains))

    @property
    def compared(self) -> Mapping[str, Tolerance]:
        """With the twin's controller in both runs, no edge is moved by a prediction."""
        found = super().compared
        if self.fitted is None or set(self.lacking).isdisjoint(self.safety.vital):
            return found
        return {
            name: replace(each, time_s=each.time_s - each.sampling_s, sampling_s=0)
            for name, each in found.items()
            if name != "warning"
        }

    @property
    def standard(self) -> "Crossing | None":
        return replace(self, site=replace(self.site, relays=None)) if self.site.relays else None

    @property
    def brief(self) -> "Crossing":
        """Only a crossing in good order can do without the pulses."""
        disturbed = self.faults or self.bench.glitches or self.outages_s
        switched = not all(press.is_request for press in self.presses)
        return self if disturbed or switched else replace(self, detail=Detail.BRIEF)

    def block(self, name: str) -> Block:
        return block(name, self.site, self.design.pins)

    @property
    def decision_s(self) -> float:
        return DECISION_S if self.site.policy == "guarded" else 0

    def warm_up(self) -> Iterable[Mapping[str, int]]:
        if self.site.policy == "guarded":
            yield from reset_and_sweep(self.site)
        if self.site.channels == 2:  # until the dynamic outputs are beating
            yield from [{}] * ceil(2 * pump.HOLD_S * TICK_HZ / SETTLE_TICKS)

    def build_world(self, sim: Simulation) -> None:
        self.build_sensed_world(sim)

    def build_sensed_world(self, sim: Simulation) -> Sensors:
        return world.build_world(
            sim, self.site, self.trains, self.presses, self.faults, self.retimed, self.detail
        )

    def build_logic(self, sim: Simulation) -> None:
        """A run waits for the alarm on axles left behind, but not on a train that is parked."""
        site = self.site
        if site.policy == "guarded" and all(t.stays(site)[-1][1] < inf for t in self.trains):
            site = replace(site, awaits_standing=True)
        world.build_logic(sim, site, self.astable, self.detail)

    def judge(self, trace: Trace) -> Findings:
        run = self._evidence(trace)
        return Findings(
            rules.violations(run, self.rules),
            outcome.outcomes(run),
            [*self.reading_notes, *outcome.notes(run)],
            outcome.alarms(self.site, trace),
            outcome.road(run),
            caveats=["road-reopens is waived"] * bool(reopening.waiver(run)),
        )

    def rulebook(self, trace: Trace | None) -> Sequence[Rule]:
        return list(rulebook(self.site, self.rules, self._evidence(trace) if trace else None))

    def picture(self, trace: Trace, tables: Mapping[str, Any]) -> Picture:
        policies = [_under(policy, self, tables) for policy in POLICIES]
        return picture(self._evidence(trace), policies)

    @property
    def safety(self) -> Safety:
        site = self.site
        dynamic = circuits.dynamic_pins(site)
        channels = [f"{name}." for name in circuits.CHANNELS] if dynamic else [""]
        watching = site.read_back and not self._failures
        stops = [f"{track}_{side}_stop" for track, side in site.signals]
        return Safety(
            vital=dynamic or list(circuits.vital_outputs(site)),
            dynamic=dict.fromkeys(dynamic, pump.HOLD_S),
            flags=circuits.fault_outputs(site),
            shown=list(display_pins()),
            protections=dict.fromkeys(
                ["warning", *["barrier_down"] * site.barriers, *stops],
                self.tolerances["warning"].time_s,
            ),
            rules=rules.PROTECTING,
            held_low=[f"{each}read_back.fault" for each in channels if watching],
        )

    def exercises(self, tables: Mapping[str, Any]) -> Mapping[str, Mapping[str, Any]]:
        return standard_traffic(self.site, self.equipment(tables))

    @property
    def covers(self) -> Iterable[str]:
        """A failure or a switch may keep the road closed, and so hide every fault."""
        if self._failures or self.presses:
            return []
        return [f"{train.track}-{train.side}" for train in self.trains if train.visits(self.site)]

    @property
    def in_good_order(self) -> bool:
        odd = self._failures or self._unbidden or outside_envelope(self.site, self.trains)
        return not odd and self.possible

    def flag_due_s(self, short_s: float) -> float:
        """The train that is next on the road must still get its least warning from the flag."""
        visits = (visit for train in self.trains for visit in train.visits(self.site))
        arrival_s = min((v.arrival_s for v in visits if v.cleared_s > short_s), default=short_s)
        return max(short_s, arrival_s - self.site.min_warning_s)

    def damaged(self) -> Iterable[tuple[str, "Crossing"]]:
        for name, fault in relay_faults(self.site):
            yield name, replace(self, faults=(*self.faults, fault))

    def draw(self, tables: Mapping[str, Any], rng: Random, trains: int) -> dict[str, Any]:
        return traffic.draw(self.site, tables, rng, trains)

    def disturb(self, tables: Mapping[str, Any], rng: Random, turn: int) -> dict[str, Any]:
        return disturbances.disturb(self.site, tables, rng, turn)

    @property
    def open_loop(self) -> bool:
        """Two channels would do too, but their outputs beat all the time."""
        return self.site.policy == "guarded" and not self.site.read_back and self.site.channels == 1

    @property
    def without_wheels(self) -> "Crossing":
        return replace(self, detail=Detail.NO_WHEELS)

    @property
    def possible(self) -> bool:
        return not any(collisions(self.site, self.trains))

    @property
    def promises(self) -> Sequence[str]:
        if self._unbidden:
            return []
        kept = promises.to_all(self.site, self.trains) + [SETTLE] * bool(self.site.relays)
        if all(wire == "rst" for wire, _ in self._failures):  # A restart leaves the road closed.
            return [rule for rule in kept if rule in rules.PROTECTING or not self._failures]
        return []

    @property
    def promises_to_trains(self) -> Iterable[tuple[str, str]]:
        if self._failures or self._unbidden:
            return []
        return list(promises.to_each(self.site, self.trains))

    def coverage(self, trace: Trace) -> Mapping[str, int]:
        run = self._evidence(trace)
        return {**coverage(run), **disturbances.coverage(run, self.faults, self.bench)}

    @property
    def idle(self) -> bool:
        return not (self.trains or self.presses or self.faults)

    def equipment(self, tables: Mapping[str, Any]) -> dict[str, Any]:
        return equipment(tables)

    def acceptance(self, equipment: Mapping[str, Any], margin_s: float) -> Iterable[Case]:
        return cases(self.site, margin_s)

    @property
    def _failures(self) -> list[tuple[str, float]]:
        failed = [(wire, fault.at_s) for fault in self.faults for wire in fault.wires]
        return failed + self.bench.failures + [("rst", at_s) for at_s in self.outages_s]

    @property
    def _unbidden(self) -> bool:
        """Whether a train that does not heed signals passes one that was not set for it to."""
        return any(
            not any(
                press.wire == f"{train.track}_{side}_through"
                and press.at_s < train.start_s
                and time_s < press.at_s + press.for_s
                for press in self.presses
            )
            for train in self.trains
            if not train.heeds_signals
            for side, time_s in signals_passed(self.site, train)
        )

    def _evidence(self, trace: Trace) -> Evidence:
        # A preparatory reset puts the counts out of service on purpose, as a failure would.
        resets = [(each.wire, each.at_s) for each in self.presses if each.wire.endswith("_reset")]
        return Evidence(self.site, self.trains, trace, self._failures + resets)


def _under(policy: str, crossing: Crossing, tables: Mapping[str, Any]) -> Alternative:
    """The site is read again, since it holds its further traps only under the guarded policy."""
    if policy == crossing.site.policy:
        return Alternative(policy, crossing, chosen=True)
    guarded = policy == "guarded"
    try:
        site = read_site(SiteTables.among(under_policy(tables, policy)))
    except InputError as error:
        return Alternative(policy, None, str(error))
    if not all(glitch.is_noise for glitch in crossing.bench.glitches):
        return Alternative(policy, None, "the glitches are on the pins of another core")
    faults = []
    for number, table in enumerate(tables.get("fault", []), start=1):
        try:
            faults.append(read_fault(FaultTable.model_validate(table), site))
        except InputError:
            return Alternative(policy, None, f"fault {number} is in a part that this policy lacks")
    return Alternative(
        policy,
        replace(
            crossing,
            site=site,
            faults=tuple(f for f in faults if not (isinstance(f, Stuck) and f.for_s <= NOISE_S)),
            presses=[p for p in crossing.presses if guarded or not p.wire.endswith("_reset")],
            astable=None if guarded else crossing.astable,
            retimed=crossing.retimed if guarded == (crossing.site.policy == "guarded") else {},
        ),
    )

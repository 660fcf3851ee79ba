"""The crossing behind the Device seam."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil
from random import Random
from typing import Any

from crossbuck.base.errors import InputError
from crossbuck.devices.crossing import traffic
from crossbuck.devices.crossing.commissioning import reset_and_sweep
from crossbuck.devices.crossing.coverage import coverage
from crossbuck.devices.crossing.damage import relay_faults, standard_traffic
from crossbuck.devices.crossing.fault_tables import FaultTable, read_fault
from crossbuck.devices.crossing.logic import design, tolerances
from crossbuck.devices.crossing.picture import picture
from crossbuck.devices.crossing.site_reading import read_site
from crossbuck.devices.crossing.tables import SiteTable
from crossbuck.devices.design import Design
from crossbuck.devices.device import SETTLE_TICKS, Findings, Tolerance
from crossbuck.devices.picture import Alternative, Picture
from crossbuck.devices.roles import Failable, Pictured, Randomised, Safety
from hdl.crossing.pins import display_pins
from hdl.timebase import TICK_HZ
from twin.crossing import circuits, pump, rules, world
from twin.crossing.conflicts import collisions
from twin.crossing.display import Astable
from twin.crossing.faults import Fault
from twin.crossing.guarded.envelope import promised_rules
from twin.crossing.outcome import alarms, outcomes
from twin.crossing.site import Site, Train
from twin.simulation import Simulation
from twin.trace import Trace

POLICIES = ("fixed-distance", "fixed-time", "guarded")


@dataclass(frozen=True)
class Crossing(Pictured, Failable, Randomised):
    site: Site
    trains: Sequence[Train] = ()
    presses: Sequence[world.Press] = ()
    astable: Astable | None = None
    faults: Sequence[Fault] = ()

    @property
    def rules(self) -> Sequence[str]:
        return list(rules.RULES)

    @property
    def design(self) -> Design:
        return design(self.site, self.astable)

    @property
    def tolerances(self) -> dict[str, Tolerance]:
        return tolerances(self.site, self.design.pins)

    def warm_up(self) -> Iterable[Mapping[str, int]]:
        if self.site.policy == "guarded":
            yield from reset_and_sweep(self.site)
        if self.site.channels == 2:  # until the dynamic outputs are beating
            yield from [{}] * ceil(2 * pump.HOLD_S * TICK_HZ / SETTLE_TICKS)

    def build_world(self, sim: Simulation) -> None:
        world.build_world(sim, self.site, self.trains, self.presses, self.faults)

    def build_logic(self, sim: Simulation) -> None:
        world.build_logic(sim, self.site, self.astable)

    def judge(self, trace: Trace) -> Findings:
        evidence = rules.Evidence(self.site, self.trains, trace)
        notes = [
            f"{first.name} and {second.name} collide at about {time_s:.0f} s; "
            "the run lets them pass through each other"
            for first, second, time_s in collisions(self.site, self.trains)
        ]
        return Findings(
            rules.violations(evidence), outcomes(evidence), notes, alarms(self.site, trace)
        )

    def picture(self, trace: Trace, tables: Mapping[str, Any]) -> Picture:
        policies = [_under(policy, self, tables) for policy in POLICIES]
        return picture(rules.Evidence(self.site, self.trains, trace), policies)

    @property
    def safety(self) -> Safety:
        site = self.site
        dynamic = circuits.dynamic_pins(site)
        return Safety(
            vital=dynamic or circuits.controller_outputs(site),
            dynamic=dict.fromkeys(dynamic, pump.HOLD_S),
            flags=circuits.fault_outputs(site),
            shown=list(display_pins()),
            protections=dict.fromkeys(
                ["warning", *["barrier_down"] * site.barriers], self.tolerances["warning"].time_s
            ),
            rules=["min-warning", "warning-held", "barrier-down"],
        )

    def exercises(self, tables: Mapping[str, Any]) -> Mapping[str, Mapping[str, Any]]:
        idle = not (self.trains or self.presses or self.faults)
        return standard_traffic(self.site, tables) if idle else {}

    def damaged(self) -> Iterable[tuple[str, "Crossing"]]:
        for name, fault in relay_faults(self.site):
            yield name, replace(self, faults=(*self.faults, fault))

    def draw(self, tables: Mapping[str, Any], rng: Random, trains: int) -> dict[str, Any]:
        return traffic.draw(self.site, tables, rng, trains)

    @property
    def possible(self) -> bool:
        return not any(collisions(self.site, self.trains))

    @property
    def promises(self) -> Sequence[str]:
        return [] if self.faults else promised_rules(self.site, self.trains)

    def coverage(self, trace: Trace) -> Mapping[str, int]:
        return coverage(rules.Evidence(self.site, self.trains, trace))


def _under(policy: str, crossing: Crossing, tables: Mapping[str, Any]) -> Alternative:
    """The site is read again, since it holds its further traps only under the guarded policy."""
    if policy == crossing.site.policy:
        return Alternative(policy, crossing, chosen=True)
    guarded = policy == "guarded"
    try:
        site = read_site(SiteTable.model_validate({**tables.get("site", {}), "policy": policy}))
    except InputError as error:
        return Alternative(policy, None, str(error))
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
            faults=tuple(faults),
            presses=[p for p in crossing.presses if guarded or not p.wire.endswith("_reset")],
            astable=None if guarded else crossing.astable,
        ),
    )

"""Finds the sites whose own scenarios would leave their logic untried."""

from collections.abc import Sequence

from crossbuck.base.limits import MAX_DURATION_S
from crossbuck.devices.acceptance import has_suite, is_idle
from crossbuck.devices.roles import Failable
from crossbuck.devices.scenario import Scenario
from twin.simulation import Simulation


def unexercised(
    own: Sequence[Scenario], bundled: Sequence[Scenario], *, every: bool
) -> list[Scenario]:
    """The files in which nothing happens, and one for each design that no scenario works.

    With `every`, there is one for each design whatever the scenarios do.
    """
    sites = [each for each in own if is_idle(each)]
    for each in own:
        design = each.device.design
        alike = [other for other in (*own, *bundled) if other.device.design == design]
        covered = any(site.device.design == design for site in sites)
        if covered or not has_suite(each):
            continue
        if every or not any(map(_moves_a_vital_output, alike)):
            sites.append(each)
    return sites


def _moves_a_vital_output(scenario: Scenario) -> bool:
    """A reset does not count, nor the second after it: logic that does nothing can follow one."""
    device = scenario.device
    if not isinstance(device, Failable):
        return True
    safety, sim = device.safety, device.start(Simulation(), noise=False)
    device.build_logic(sim)
    watched = [f"{pin}_live" if pin in safety.dynamic else pin for pin in safety.vital]
    # It stops at the first change, so a long day costs no more than its first train.
    while sim.busy_until_s() is not None and sim.now_s < 2 * MAX_DURATION_S:
        sim.run_until(sim.now_s + 60)
        resets_s = list(sim.trace["rst"].spans()) if "rst" in sim.trace else []
        if any(
            time_s > 0 and not any(on_s <= time_s <= off_s + 1 for on_s, off_s in resets_s)
            for name in watched
            for time_s in sim.trace[name].times_s
        ):
            return True
    return False

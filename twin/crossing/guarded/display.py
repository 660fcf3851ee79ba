"""The guarded display, which counts down the earliest possible arrival and never goes up."""

from collections.abc import Sequence
from math import ceil, inf

from twin.crossing.guarded.controller import GuardedController
from twin.crossing.reach import horizon_s
from twin.crossing.site import LEDS, SIDES, Site
from twin.simulation import Simulation, Timer

SENSING_ALLOWANCE_S = 0.002
_ROUNDING_S = 1e-5
_ARROWS = {side: f"arrow_{side}" for side in SIDES}


class GuardedDisplay:
    """It is told to `refresh` whenever one of its `controllers` may have changed."""

    def __init__(
        self, sim: Simulation, site: Site, controllers: Sequence[GuardedController]
    ) -> None:
        self._sim = sim
        self._site = site
        self._horizon_s = min(map(horizon_s, site.worked.values()))
        self._lit = 0
        self._next_step = Timer(sim, self.refresh)
        self.controllers = controllers
        for arrow in _ARROWS.values():
            sim.wire(arrow)

    def refresh(self) -> None:
        sim, step_s = self._sim, self._site.step_s
        showing: set[str] = set()
        for controller in self.controllers:
            showing |= controller.showing
        if not (showing or self._lit):
            return
        lit = 0
        self._next_step.stop()
        if showing:
            earliest_at_s = min(controller.earliest_at_s for controller in self.controllers)
            left_s = max(earliest_at_s - sim.now_s - SENSING_ALLOWANCE_S, 0)
            unseen_s = min(self._horizon_s, *(each.unseen_s for each in self.controllers))
            promise_s = min(left_s, unseen_s - SENSING_ALLOWANCE_S)
            lit = min(max(ceil((promise_s - _ROUNDING_S) / step_s), 1), self._lit or LEDS)
            if lit > 1 and left_s < inf:
                self._next_step.start(left_s - (lit - 1) * step_s)
        for side, arrow in _ARROWS.items():
            sim.set(arrow, int(side in showing))
        for number in range(min(lit, self._lit), max(lit, self._lit)):
            sim.set(f"led{number + 1}", int(number < lit))
        self._lit = lit

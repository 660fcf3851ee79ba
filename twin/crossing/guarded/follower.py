"""Follows one train from trap to trap, and keeps its earliest possible arrival."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from twin.crossing.controller import SLOWEST_MPS
from twin.crossing.envelope import LEAST_TRAIN_GAP_M
from twin.crossing.guarded import reach
from twin.crossing.guarded.supervision import Cause
from twin.crossing.site import Site
from twin.simulation import Action, Simulation, Timer

# These are part of the policy, so that every controller built to it decides alike.
MOST_AXLES_IN_TRAP = 3
TIMING_ALLOWANCE_S = 0.0001  # a transit is taken to be this much shorter than it seemed
PLACE_SLACK_M = 1.0
QUICKEST_SHARE = 0.98  # of the transit at line speed; the rest allows for the tick
# How long after its axle a measurement takes effect. One that comes meanwhile is passed over.
SPEED_KNOWN_S, STEADY_KNOWN_S, EARLIEST_KNOWN_S = 0.003, 0.006, 0.012


def speed_slack_mps(site: Site) -> float:
    """What three ticks of transit are worth at line speed. Sound readings differ by less."""
    return 3 * TIMING_ALLOWANCE_S * site.line_speed_mps**2 / site.head_spacing_m


@dataclass(frozen=True)
class _WorstCase:
    """A train that has accelerated all it may since `since_s`, when it had run `run_m`."""

    site: Site
    since_s: float
    speed_mps: float
    run_m: float = 0.0

    def speed_at(self, time_s: float) -> float:
        gained_mps = self.site.max_accel_mps2 * (time_s - self.since_s)
        return min(self.speed_mps + gained_mps, self.site.line_speed_mps)

    def run_at(self, time_s: float) -> float:
        return self.run_m + reach.reach_m(self.site, time_s - self.since_s, self.speed_mps)


class Follower:
    """Made as a train's first axle passes the outermost head, and told of each axle after it.

    `changed` is called when `waiting` or `earliest_at_s` may have changed by themselves.
    """

    def __init__(
        self, sim: Simulation, site: Site, changed: Action, complain: Callable[[Cause], None]
    ) -> None:
        self._sim = sim
        self._site = site
        self._changed = changed
        self._complain = complain
        self._following = True
        self._trap = 0
        self._placed = False
        self._entries_s = deque([sim.now_s])
        self._worst = _WorstCase(site, sim.now_s, site.line_speed_mps)
        self._road_at_m = 0.0  # these two are readings of `_worst.run_at`
        self._gap_ends_m = inf
        self._busy_until_s = -inf
        self._steady_at_s = inf
        self.earliest_at_s = sim.now_s + reach.horizon_s(site)
        self.first_transit_s = 0.0
        self._deadline = Timer(sim, changed)
        self._overdue = Timer(sim, self._lose)
        self._set_deadline()
        self._time_oldest()

    @property
    def waiting(self) -> bool:
        """Whether the warning can still be put off."""
        return self._following and self._deadline.running

    def give_up(self) -> None:
        """Take no more measurements. The earliest arrival stands."""
        self._following = False
        self._deadline.stop()
        self._overdue.stop()

    def axle_inward(self, head: int) -> None:
        """Heads count from 0 at the outermost."""
        trap, inner = divmod(head, 2)
        if not self._following or trap == len(self._site.traps_m):
            return
        if head == 1:
            run_m = self._worst.run_at(self._sim.now_s)
            if run_m >= self._gap_ends_m:
                self.give_up()  # It may be another train's, whose speed proves nothing.
                return
            self._gap_ends_m = run_m + LEAST_TRAIN_GAP_M
        if trap == self._trap + 1 and not inner:
            self._trap, self._placed = trap, False
            self._entries_s.clear()
        if trap != self._trap:
            return
        if len(self._entries_s) == (0 if inner else MOST_AXLES_IN_TRAP):
            self.give_up()
        elif inner:
            self._measure(self._sim.now_s - self._entries_s.popleft())
        else:
            self._entries_s.append(self._sim.now_s)
        if self._following:
            self._time_oldest()

    def _time_oldest(self) -> None:
        self._overdue.stop()
        if self._entries_s:
            due_s = self._entries_s[0] + self._site.head_spacing_m / SLOWEST_MPS
            self._overdue.start(due_s - self._sim.now_s)

    def _lose(self) -> None:
        self.give_up()
        self._changed()

    def _measure(self, transit_s: float) -> None:
        now_s = self._sim.now_s
        if not self._placed:
            self._placed = True
            if self._trap == 0:
                self.first_transit_s = transit_s
            run_m = self._worst.run_at(now_s)
            road_at_m = run_m + self._site.traps_m[self._trap] - reach.NOSE_ALLOWANCE_M
            if self._road_at_m > road_at_m + PLACE_SLACK_M:
                self._complain(Cause.ACCELERATION)
            self._road_at_m = road_at_m
        # Had a pulse been lost or added, this would be the next axle, and its speed higher. So the
        # reading counts only if the next axle cannot yet have crossed the trap.
        quickest_s = self._site.head_spacing_m / self._site.line_speed_mps * QUICKEST_SHARE
        ambiguous = bool(self._entries_s) and now_s - self._entries_s[0] >= quickest_s
        if now_s > self._busy_until_s and not ambiguous:
            self._busy_until_s = now_s + EARLIEST_KNOWN_S + TIMING_ALLOWANCE_S / 2
            shortest_s = max(transit_s - TIMING_ALLOWANCE_S, 1e-9)
            self._later(SPEED_KNOWN_S, lambda: self._take_speed(shortest_s))

    def _take_speed(self, transit_s: float) -> None:
        site, now_s = self._site, self._sim.now_s
        mean_mps = site.head_spacing_m / transit_s
        worst_mps = self._worst.speed_at(now_s)
        slack_mps = speed_slack_mps(site)
        if mean_mps > worst_mps + slack_mps:
            overspeed = mean_mps > site.line_speed_mps + slack_mps
            self._complain(Cause.OVERSPEED if overspeed else Cause.ACCELERATION)
            return

        speed_mps = min(worst_mps, mean_mps + site.max_accel_mps2 * (transit_s / 2 + SPEED_KNOWN_S))
        self._worst = _WorstCase(site, now_s, speed_mps, self._worst.run_at(now_s))
        distance_m = max(self._road_at_m - self._worst.run_m, 0.0)

        def take_steady() -> None:
            self._steady_at_s = now_s + distance_m / mean_mps
            self._set_deadline()
            self._changed()

        def take_earliest() -> None:
            self.earliest_at_s = now_s + reach.earliest_s(site, distance_m, speed_mps)
            self._set_deadline()
            self._changed()

        self._later(STEADY_KNOWN_S - SPEED_KNOWN_S, take_steady)
        self._later(EARLIEST_KNOWN_S - SPEED_KNOWN_S, take_earliest)

    def _later(self, delay_s: float, action: Action) -> None:
        self._sim.at(self._sim.now_s + delay_s, lambda: action() if self._following else None)

    def _set_deadline(self) -> None:
        due_s = min(
            self.earliest_at_s - reach.call_ahead_s(self._site),
            self._steady_at_s - self._site.warning_s,
        )
        if due_s > self._sim.now_s:
            self._deadline.start(due_s - self._sim.now_s)
        else:
            self._deadline.stop()

"""Follows one train from trap to trap, and keeps its earliest possible arrival."""

from collections import deque
from collections.abc import Callable
from math import inf
from typing import NamedTuple

from twin.crossing import reach
from twin.crossing.controller import SLOWEST_MPS
from twin.crossing.envelope import LEAST_AXLE_PITCH_M, LEAST_TRAIN_GAP_M
from twin.crossing.guarded.supervision import Cause
from twin.crossing.site import Site
from twin.simulation import Action, Simulation, Timer

# The most that a controller may take over a reading. The policy itself takes no time.
DECISION_S = 0.015
TIMING_ALLOWANCE_S = 0.0001  # a transit is taken to be this much shorter than it seemed
PLACE_SLACK_M = 1.0
QUICKEST_SHARE = 0.98  # of a transit at the highest speed; the rest allows for timing


def speed_slack_mps(site: Site) -> float:
    """What three timing allowances are worth at line speed. Sound readings differ by less."""
    return 3 * TIMING_ALLOWANCE_S * site.line_speed_mps**2 / site.head_spacing_m


def most_axles_in_trap(site: Site) -> int:
    """No train inside the envelope has more between the two heads."""
    return int(site.head_spacing_m / LEAST_AXLE_PITCH_M + 1e-9) + 1


class _WorstCase(NamedTuple):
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

    `site` is that side's view of it. `changed` is called when `waiting` or `calls_soon` changes
    by itself, and `moved` when only `earliest_at_s` does.
    """

    def __init__(
        self,
        sim: Simulation,
        site: Site,
        changed: Action,
        moved: Callable[[float], None],
        complain: Callable[[Cause], None],
    ) -> None:
        self._sim = sim
        self._site = site
        self._changed = changed
        self._moved = moved
        self._complain = complain
        self._call_ahead_s, self._hold_ahead_s = reach.call_ahead_s(site), reach.hold_ahead_s(site)
        self._most_in_trap = most_axles_in_trap(site)
        self.following = True
        self._trap = 0
        self._placed = False
        self._entries_s = deque([sim.now_s])
        self._worst = _WorstCase(site, sim.now_s, site.line_speed_mps)
        self._road_at_m = 0.0  # these two are readings of `_worst.run_at`
        self._gap_ends_m = inf
        self.earliest_at_s = sim.now_s + reach.horizon_s(site)
        self._arrivals_s = self.earliest_at_s, inf  # the earliest, and that at a steady speed
        self.first_transit_s = 0.0
        self._deadline = Timer(sim, changed)
        self._distant = Timer(sim, changed)
        self._deciding = Timer(sim, self._decide)
        self._overdue = Timer(sim, self._lose)
        self._set_deadlines()
        self._time_oldest()

    @property
    def waiting(self) -> bool:
        """Whether the warning can still be put off."""
        return self._deadline.running

    @property
    def calls_soon(self) -> bool:
        """Whether a road that opened now might have to close again within `min_open_s`."""
        return bool(self._site.min_open_s) and not self._distant.running

    def give_up(self) -> None:
        """Take no more measurements. The earliest arrival stands."""
        self.following = False
        for timer in self._deadline, self._distant, self._deciding, self._overdue:
            timer.stop()

    def axle_inward(self, trap: int, *, inner: bool) -> None:
        """Traps count from 0 at the outermost."""
        sim, site = self._sim, self._site
        if not self.following:
            return
        oldest_s = self._entries_s[0] if self._entries_s and trap == self._trap else -inf
        if inner and sim.now_s - oldest_s < TIMING_ALLOWANCE_S / 2:
            # No axle leaves as it enters, so a pulse was lost. Any earlier reading is in doubt.
            if self._placed:
                self.give_up()
            return
        if trap == 0 and inner:
            run_m = self._worst.run_at(sim.now_s)
            if run_m + site.line_speed_mps * sim.decision_s >= self._gap_ends_m:
                self.give_up()  # It may be another train's, whose speed proves nothing.
                return
            self._gap_ends_m = run_m + LEAST_TRAIN_GAP_M
        if trap == self._trap + 1 and not inner:
            self._trap, self._placed = trap, False
            self._entries_s.clear()
        if trap != self._trap:
            return
        if len(self._entries_s) == (0 if inner else self._most_in_trap):
            self.give_up()
        elif inner:
            self._measure(sim.now_s - self._entries_s.popleft())
        else:
            self._entries_s.append(sim.now_s)
        if self.following:
            self._time_oldest()

    def _time_oldest(self) -> None:
        if self._entries_s:
            due_s = self._entries_s[0] + self._site.head_spacing_m / SLOWEST_MPS
            self._overdue.start(due_s - self._sim.now_s)
        else:
            self._overdue.stop()

    def _lose(self) -> None:
        self.give_up()
        self._changed()

    def _measure(self, transit_s: float) -> None:
        site, now_s = self._site, self._sim.now_s
        run_m, worst_mps = self._worst.run_at(now_s), self._worst.speed_at(now_s)
        cause = Cause.NONE
        if not self._placed:
            self._placed = True
            if self._trap == 0:
                self.first_transit_s = transit_s
            road_at_m = run_m + site.traps_m[self._trap] - reach.NOSE_ALLOWANCE_M
            if self._road_at_m > road_at_m + PLACE_SLACK_M:
                cause = Cause.ACCELERATION
            self._road_at_m = road_at_m

        # Had a pulse been lost or added, this would be the next axle, and its speed higher. So the
        # reading counts only if the next axle cannot yet have crossed the trap.
        quickest_s = site.head_spacing_m / site.line_speed_mps * QUICKEST_SHARE
        certain = not self._entries_s or now_s - self._entries_s[0] < quickest_s
        transit_s = max(transit_s - TIMING_ALLOWANCE_S, 1e-9)
        mean_mps = site.head_spacing_m / transit_s
        if certain and mean_mps > worst_mps + speed_slack_mps(site):
            overspeed = mean_mps > site.line_speed_mps + speed_slack_mps(site)
            cause = Cause.OVERSPEED if overspeed else Cause.ACCELERATION

        if cause:
            due_s = now_s + self._sim.decision_s
            self._sim.at(due_s, lambda: self._complain(cause) if self.following else None)
        elif certain:
            speed_mps = min(worst_mps, mean_mps + site.max_accel_mps2 * transit_s / 2)
            self._worst = _WorstCase(site, now_s, speed_mps, run_m)
            distance_m = max(self._road_at_m - run_m, 0.0)
            earliest_s = reach.earliest_s(site, distance_m, speed_mps)
            self._arrivals_s = now_s + earliest_s, now_s + distance_m / mean_mps
            self._deciding.start(self._sim.decision_s)

    def _decide(self) -> None:
        before = self.waiting, self.calls_soon
        self._set_deadlines()
        if before == (self.waiting, self.calls_soon):
            self._moved(self.earliest_at_s)
        else:
            self._changed()

    def _set_deadlines(self) -> None:
        self.earliest_at_s, steady_at_s = self._arrivals_s
        call_s = min(self.earliest_at_s - self._call_ahead_s, steady_at_s - self._site.warning_s)
        self._set(self._deadline, call_s)
        if self._site.min_open_s:
            self._set(self._distant, min(self.earliest_at_s - self._hold_ahead_s, call_s))

    def _set(self, timer: Timer, due_s: float) -> None:
        if due_s > self._sim.now_s:
            timer.start(due_s - self._sim.now_s)
        else:
            timer.stop()

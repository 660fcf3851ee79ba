"""The paper's controller for one approach: one measurement a train, and one timer."""

from twin.crossing.counting import INWARD, TRAIN_GAP_S, elements, on_axle
from twin.crossing.site import Side, Site
from twin.simulation import Action, Simulation, Timer

HOLD_S = 10.0
# The rest is assumed. The working range is 5 to 350 km/h, with room for the timing error.
SLOWEST_MPS = 4.95 / 3.6
FASTEST_MPS = 360 / 3.6
# A head covered for this long has a wheel standing on it, or a broken wire.
STUCK_S = 1.0
MOST_BETWEEN_HEADS = 7


class Controller:
    """Drives `<track>_axc` or `_bxc`, and shows the measured time on `<track>_<side>_transit`.

    Where a protecting signal drives that output in its place, the signal listens in `on_call`, and
    in `on_change` for `stuck` and `proved_clear`.
    """

    def __init__(self, sim: Simulation, site: Site, track: str, side: Side) -> None:
        self._sim = sim
        self._site = site.on(side)
        self._output = f"{track}_{side}xc"
        self._transit = f"{track}_{side}_transit"
        outer, inner = f"{track}_{side}1_outer", f"{track}_{side}1_inner"
        self._elements = elements(outer) + elements(inner)

        self.on_call: list[Action] = []
        self.on_change: list[Action] = []
        self._between = 0
        self._entered_s = 0.0
        self.proved_clear = True
        self.stuck = False
        self._timing = Timer(sim, self._call)
        self._waiting = Timer(sim, self._call)
        self._holding = Timer(sim, self._drive)
        self._same_train = Timer(sim, lambda: None)
        self._covered = Timer(sim, self._stick)

        sim.wire(self._output, 1)
        sim.wire(self._transit)
        on_axle(sim, outer, self._at_outer)
        on_axle(sim, inner, self._at_inner)
        sim.watch(self._elements, self._watch_cover)
        sim.watch(["rst"], self._reset)
        self._watch_cover()

    def _at_outer(self, direction: int) -> None:
        new_train = direction == INWARD and not self._same_train.running
        if new_train and self._between == 0 and not self._waiting.running:
            self._entered_s = self._sim.now_s
            self._sim.set(self._transit, 0)
            if not self.stuck:  # A broken element moves the place at which its head counts.
                self._timing.start(self._site.head_spacing_m / SLOWEST_MPS)
        elif new_train or (direction != INWARD and self._timing.running):
            self._call()
        self._note(direction, entered_trap=direction == INWARD)

    def _at_inner(self, direction: int) -> None:
        if self._timing.running and direction == INWARD:
            self._measure(self._sim.now_s - self._entered_s)
        elif self._timing.running or (direction == INWARD and not self._same_train.running):
            self._call()
        self._note(direction, entered_trap=direction != INWARD)

    def _note(self, direction: int, *, entered_trap: bool) -> None:
        between = self._between + (1 if entered_trap else -1)
        if 0 <= between <= MOST_BETWEEN_HEADS:
            self._between = between
        if direction == INWARD:
            self._same_train.start(TRAIN_GAP_S)

    def _measure(self, transit_s: float) -> None:
        site = self._site
        self._timing.stop()
        self._sim.set(self._transit, transit_s)
        wait_s = site.approach_m / site.head_spacing_m * transit_s - site.warning_s
        plausible = transit_s * FASTEST_MPS >= site.head_spacing_m
        if site.policy == "fixed-time" and plausible and wait_s > 0:
            self._waiting.start(wait_s)
        else:
            self._call()

    def _call(self) -> None:
        self._timing.stop()
        self._waiting.stop()
        self._holding.start(HOLD_S)
        for listener in self.on_call:
            listener()
        self._drive()

    def _watch_cover(self) -> None:
        if self._sim["rst"]:
            return
        if any(self._sim[element] for element in self._elements):
            if not self._covered.running and not self.stuck:
                self._covered.start(STUCK_S)
            return
        self._covered.stop()
        if self.stuck or not self.proved_clear:
            if self.stuck:
                self._call()
            self.stuck, self.proved_clear = False, True
            self._drive()

    def _stick(self) -> None:
        self.stuck = True
        self._call()

    def _reset(self) -> None:
        for timer in self._timing, self._waiting, self._holding, self._same_train, self._covered:
            timer.stop()
        self._between = 0
        self.stuck = self.proved_clear = False
        self._sim.set(self._transit, 0)
        self._drive()
        self._watch_cover()

    def _drive(self) -> None:
        if not self._site.signal_m:
            calling = self._holding.running or self.stuck
            self._sim.set(self._output, int(self.proved_clear and not calling))
        for listener in self.on_change:
            listener()

"""The axles in each section of a track, and the track's fault."""

from enum import IntEnum
from functools import partial
from itertools import pairwise

from twin.crossing.controller import MOST_BETWEEN_HEADS, STUCK_S
from twin.crossing.counting import MOST_AXLES, elements
from twin.crossing.site import Site
from twin.simulation import Action, Simulation, Timer

STRAY_S = 60.0


class Cause(IntEnum):
    """The codes of the fault output."""

    NONE = 0
    OVERSPEED = 1
    ACCELERATION = 2
    STUCK_HEAD = 3
    SILENT_HEAD = 4
    MISCOUNT = 5
    AWAITING_SWEEP = 6
    RESTART = 7

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


class Supervision:
    """`heads` runs from side A to side B, and `axles[n]` is the count between heads n and n + 1.

    It starts in service. A fault ends with the track empty, and as a rule only after a sweep: every
    head has counted an axle. None is owed for a wheel that stood on a head, or for a train that
    stood too long. If the counts are lost, a preparatory reset must come first.
    """

    def __init__(self, sim: Simulation, site: Site, heads: list[str], changed: Action) -> None:
        self._sim = sim
        self._heads = heads
        self._changed = changed
        self.axles = [0] * (len(heads) - 1)
        self.occupied: set[int] = set()  # the sections that hold any
        self.cause = Cause.NONE
        self._traps = {
            section
            for section, (first, second) in enumerate(pairwise(heads))
            if {first[-5:], second[-5:]} == {"outer", "inner"} and first[:-5] == second[:-5]
        }
        self._most = {
            section: MOST_BETWEEN_HEADS if section in self._traps else MOST_AXLES
            for section in range(len(self.axles))
        }
        self._elements = [elements(head) for head in heads]
        self._counts_lost = self._sweep_owed = False
        self._max_standing_s = site.max_standing_s
        self._noted: set[int] = set()  # the sections that have held axles since `_standing` began
        self._standing = Timer(sim, self._find_stray, endless=True)
        if site.awaits_standing:
            sim.awaited.append(self._standing)
        self._heard: set[int] = set()
        # This instant's, by section and change: whether a head of that section has been silent.
        self._impossible: dict[tuple[int, int], bool] = {}
        self.stuck: set[int] = set()
        self._stray = Timer(sim, self._find_stray)
        self._covered = [Timer(sim, partial(self._stick, n)) for n in range(len(heads))]
        for number, head in enumerate(heads):
            sim.watch(elements(head), partial(self._watch_cover, number))
            self._watch_cover(number)

    def count(self, head: int, step: int) -> None:
        """An axle passes a head: `step` is 1 towards side B and -1 towards side A."""
        if head not in self.stuck:
            self._heard.add(head)
        self._add(head - 1, -step, head)
        self._add(head, step, head)

        if not self.occupied:
            if len(self._heard) == len(self._heads):
                self._sweep_owed = False
            self._heard.clear()
        self._noted &= self.occupied
        if not self._noted:
            self._noted = set(self.occupied)
            self._standing.start(self._max_standing_s)
        if not (self.occupied and self.occupied <= self._traps):
            self._stray.stop()
        elif not self._stray.running:
            self._stray.start(STRAY_S)

    def _add(self, section: int, change: int, head: int) -> None:
        """A count that could not be so is left out. Its opposite at the same instant undoes it."""
        if section not in self._most:
            return
        if self._impossible and self._impossible.pop((section, -change), None) is not None:
            return
        axles = self.axles[section] + change
        if not 0 <= axles <= self._most[section]:
            self._impossible[section, change] = not {section, section + 1} <= self._heard | {head}
            self._sim.at(self._sim.now_s, self._lose_count)
            return
        self.axles[section] = axles
        if axles:
            self.occupied.add(section)
        else:
            self.occupied.remove(section)

    def complain(self, cause: Cause) -> None:
        """A fault that leaves the counts good. The first one is kept."""
        self._sweep_owed |= cause != Cause.MISCOUNT
        if self.cause == Cause.NONE:
            self.cause = cause

    def forget(self, cause: Cause) -> None:
        """Zero the counts, for a preparatory reset or a restart."""
        self.axles = [0] * len(self.axles)
        self.occupied.clear()
        self.cause = cause
        self._counts_lost = cause == Cause.RESTART
        self._sweep_owed = True
        self._heard.clear()
        self._noted.clear()
        self._impossible.clear()
        self._stray.stop()
        if cause == Cause.RESTART:
            self.stuck.clear()
            for number, timer in enumerate(self._covered):
                timer.stop()
                self._watch_cover(number)

    def review(self, *, resetting: bool) -> None:
        """Bring `cause` up to date."""
        self._sweep_owed |= not all(map(self._wheel_may_be_on, self.stuck))
        lost = self._counts_lost or bool(self._impossible)
        if self.stuck and not (lost or resetting):
            self.cause = Cause.STUCK_HEAD
        elif not (lost or self._sweep_owed or self.occupied):
            self.cause = Cause.NONE
        if self.cause or not self._noted:
            self._standing.stop()

    def _wheel_may_be_on(self, head: int) -> bool:
        """Its axle is counted in a section next to the head, unless it is all but outside."""
        _, near = self._elements[head]
        outside = head in (0, len(self.axles)) and not self._sim[near]
        return outside or any(self.axles[max(head - 1, 0) : head + 1])

    def _lose_count(self) -> None:
        if not self._impossible:
            return
        silent = any(self._impossible.values())
        self._impossible.clear()
        if not self._counts_lost and self.cause != Cause.STUCK_HEAD:
            self.cause = Cause.SILENT_HEAD if silent else Cause.MISCOUNT
        self._counts_lost = True
        self._changed()

    def _watch_cover(self, head: int) -> None:
        sim, (far, near), timer = self._sim, self._elements[head], self._covered[head]
        if head in self.stuck:
            sim.at(sim.now_s, self._changed)  # once any axle in this change has been counted
        if sim["rst"] or not (sim[far] or sim[near]):
            timer.stop()
            self.stuck.discard(head)
        elif not timer.running and head not in self.stuck:
            timer.start(STUCK_S)

    def _stick(self, head: int) -> None:
        self.stuck.add(head)
        self._heard.discard(head)
        self._changed()

    def _find_stray(self) -> None:
        """Axles have stood for too long, or in a trap, which no vehicle is short enough for."""
        self.complain(Cause.MISCOUNT)
        self._changed()

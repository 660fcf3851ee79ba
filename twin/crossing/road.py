"""What the road user meets: lamps, bell and barriers."""

from dataclasses import dataclass

from twin.simulation import Simulation, Timer

FLASHES_PER_MINUTE = 50  # assumed


@dataclass(frozen=True, kw_only=True)
class BarrierTimes:
    """Korean barriers take 7 to 8 s to fall. The other defaults are assumed."""

    delay_s: float = 4.0  # from the lamps to the start of the fall, while the road empties
    fall_s: float = 7.5
    rise_s: float = 12.0
    lamps_until_up: bool = False
    falls_without_power: bool = True

    @property
    def down_s(self) -> float:
        return self.delay_s + self.fall_s


class Lamps:
    """Rings the bell and flashes the two lamps in turn while `warning` is on."""

    def __init__(self, sim: Simulation, *, flashing: bool = True) -> None:
        self._sim = sim
        self._flashing = flashing
        self._flasher = Timer(sim, self._flash, endless=True)
        for wire in "bell", "lamp_left", "lamp_right":
            sim.wire(wire)
        sim.watch(["warning"], self._switch)
        self._switch()

    def _switch(self) -> None:
        sim = self._sim
        sim.set("bell", sim["warning"])
        if sim["warning"] and self._flashing:
            self._flash()
        else:
            self._flasher.stop()
            sim.set("lamp_left", 0)
            sim.set("lamp_right", 0)

    def _flash(self) -> None:
        self._sim.set("lamp_right", self._sim["lamp_left"])
        self._sim.set("lamp_left", 1 - self._sim["lamp_left"])
        self._flasher.start(60 / FLASHES_PER_MINUTE / 2)


class Barrier:
    """Falls while R2 is down and rises while it is up, turning round wherever it then is.

    While `barrier_stuck` is 1 it stays where it is.
    """

    def __init__(self, sim: Simulation, times: BarrierTimes) -> None:
        self._sim = sim
        self._times = times
        self._lowered = 0.0  # the share of its travel, as of the last turn
        self._turned_s = 0.0
        self._share_per_s = 0.0
        self._travel = Timer(sim, lambda: sim.set("barrier_up" if sim["R2"] else "barrier_down", 1))
        sim.wire("barrier_up", 1)
        sim.wire("barrier_down", 0)
        sim.wire("barrier_stuck")
        sim.watch(["R2", "barrier_stuck"], self._turn)
        if not sim["R2"]:
            sim.at(0, self._turn)

    def _turn(self) -> None:
        sim = self._sim
        moved_s, self._turned_s = sim.now_s - self._turned_s, sim.now_s
        self._lowered = min(max(self._lowered + moved_s * self._share_per_s, 0.0), 1.0)
        if sim["barrier_stuck"]:
            self._share_per_s = 0.0
            self._travel.stop()
        elif sim["R2"]:
            self._share_per_s = -1 / self._times.rise_s
            sim.set("barrier_down", 0)
            self._travel.start(self._lowered * self._times.rise_s)
        else:
            self._share_per_s = 1 / self._times.fall_s
            sim.set("barrier_up", 0)
            self._travel.start((1 - self._lowered) * self._times.fall_s)

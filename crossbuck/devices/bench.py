"""What a scenario may do to any device's logic: glitches on its inputs, and idle clock cycles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from pydantic import Field

from crossbuck.base.limits import MAX_DURATION_S, MAX_TRAINS
from crossbuck.inputs.schema import Seconds, Table
from twin.simulation import Simulation

# Logic must pass over a pulse this short, and see one of 0.3 ms. Between them it may do either.
NOISE_S = 0.0002
# Enough that a timer or a filter with no enable is plainly wrong.
SOME_IDLE_CYCLES = 3
# An acceptance suite runs past 2 to this power of ticks after a reset, which is 3.7 hours.
UPTIME_BITS = 27
MOST_IDLE_CYCLES = 1199  # as on a board


class GlitchTable(Table):
    pin: str
    at_s: Seconds
    for_s: float = Field(ge=1e-6, le=MAX_DURATION_S)


class BenchTables(Table):
    idle_cycles: int = Field(default=0, ge=0, le=MOST_IDLE_CYCLES)
    glitch: list[GlitchTable] = Field(default=[], max_length=MAX_TRAINS)


@dataclass(frozen=True)
class Glitch:
    """An input is held at a `level`, or without one at the opposite of what it was."""

    pin: str
    at_s: float
    for_s: float
    level: int | None = None

    @property
    def is_noise(self) -> bool:
        return self.for_s <= NOISE_S

    def inject(self, sim: Simulation) -> None:
        def flip(value: float) -> float:
            return int(value) ^ 1 if self.level is None else self.level

        sim.at(self.at_s, partial(sim.mask, self.pin, flip))
        sim.at(self.at_s + self.for_s, partial(sim.mask, self.pin, None))


@dataclass(frozen=True)
class Bench:
    """`idle_cycles` of the clock come between ticks. They mean nothing to the twin."""

    glitches: Sequence[Glitch] = ()
    idle_cycles: int = 0

    @property
    def failures(self) -> list[tuple[str, float]]:
        """The glitches that the logic may act on, each as its pin and its time."""
        return [(each.pin, each.at_s) for each in self.glitches if not each.is_noise]

"""The inputs of a closed-loop run, recorded so that they can be played again."""

from collections import deque
from collections.abc import Iterator, Sequence

from crossbuck.simulation.cosim import Engine
from crossbuck.simulation.lanes.kernel import Step


class Recorder:
    def __init__(self, engine: Engine, steps: list[Step]) -> None:
        self._engine = engine
        self._steps = steps

    async def run(self, inputs: int, ticks: int) -> tuple[int, int]:
        ran, outputs = await self._engine.run(inputs, ticks)
        steps = self._steps
        earlier = steps.pop().ticks if steps and steps[-1].inputs == inputs else 0
        steps.append(Step(earlier + ran, inputs))
        return ran, outputs


class Player:
    """Opens the loop: the logic gets the recorded inputs, whatever the world does."""

    def __init__(self, engine: Engine, steps: Sequence[Step]) -> None:
        self._engine = engine
        self._steps = deque(steps)

    async def run(self, inputs: int, ticks: int) -> tuple[int, int]:
        step = self._steps.popleft()
        ran, outputs = await self._engine.run(step.inputs, min(ticks, step.ticks))
        if ran < step.ticks:
            self._steps.appendleft(step._replace(ticks=step.ticks - ran))
        return ran, outputs


def between(steps: Sequence[Step], first: int, end: float) -> Iterator[Step]:
    """The part of a recording from one tick up to another."""
    start = 0
    for step in steps:
        if (ticks := int(min(start + step.ticks, end)) - max(start, first)) > 0:
            yield step._replace(ticks=ticks)
        start += step.ticks

"""A chip on a tester, behind the Device seam."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random

from crossbuck.devices.chip import sequences
from crossbuck.devices.chip.parts import CHIPS, Part
from crossbuck.devices.design import Bus, Design
from crossbuck.devices.device import Findings, Tolerance
from crossbuck.devices.roles import Block, Divided
from crossbuck.devices.scenario import Scenario
from hdl.lone_chip import ChipCore
from hdl.timebase import TICK_HZ
from twin.simulation import Simulation
from twin.trace import Trace

STEP_S = 0.002
LATENCY_TICKS = 8  # enough for a chip that synchronises and filters its pins
SEQUENCES, STEPS = 4, 2500


@dataclass(frozen=True)
class Tester(Divided):
    """The chip starts cleared. Then the inputs in `turns` are turned over, one each step."""

    part: Part
    turns: Sequence[str]

    @property
    def rules(self) -> Sequence[str]:
        return ()

    @property
    def design(self) -> Design:
        return Design.of(ChipCore, part=self.part.name)

    @property
    def tolerances(self) -> Mapping[str, Tolerance]:
        outputs = Bus(self.design.pins, "out").widths
        return dict.fromkeys(outputs, Tolerance(LATENCY_TICKS / TICK_HZ))

    def block(self, name: str) -> Block:
        return Block(list(self.design.pins), clocked=False)

    def warm_up(self) -> Iterable[Mapping[str, int]]:
        return [self.part.at_rest]

    def build_world(self, sim: Simulation) -> None:
        sim.wire("rst")
        levels, chip = self.part.cleared, self.part.powered()
        for port, pin in self.part.pins.items():
            sim.wire(port, int(chip[pin]))
        for step, port in enumerate(self.turns, start=1):
            levels[port] ^= 1
            sim.at(step * STEP_S, partial(sim.set, port, levels[port]))

    def build_logic(self, sim: Simulation) -> None:
        chip, part = self.part.powered(), self.part
        outputs = {port: pin for port, pin in part.pins.items() if port not in part.inputs}

        def follow() -> None:
            chip.drive({part.pins[port]: sim[port] for port in part.inputs})
            for port, pin in outputs.items():
                sim.set(port, chip[pin])

        sim.watch(part.inputs, follow)

    def judge(self, trace: Trace) -> Findings:
        return Findings([], [])

    def explain(self, trace: Trace, time_s: float) -> str:
        step = min(int(time_s / STEP_S + 0.5), len(self.turns))
        now_s = (step + 0.25) * STEP_S
        levels = ", ".join(f"{port} = {trace[port].at(now_s):g}" for port in self.part.inputs)
        if not step:
            return f"at the start the inputs are {levels}"
        port = self.turns[step - 1]
        return f"{port} has just {'risen' if trace[port].at(now_s) else 'fallen'}, with {levels}"


def chip_suite(name: str, *, seed: int, strict: bool) -> list[Scenario]:
    """Only with `strict` does it try the steps on which sound models differ."""
    part = CHIPS[name]
    runs = {"truth-table": sequences.truth_table(part, strict=strict)}
    for number in range(1, SEQUENCES + 1):
        label = f"sequence-{seed}-{number}"
        runs[label] = sequences.drawn(part, Random(label), STEPS, strict=strict)
    return [
        Scenario(f"{name}-{label}", frozenset(), Tester(part, turns))
        for label, turns in runs.items()
    ]

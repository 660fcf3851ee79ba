"""Faults one at a time, on Verilator and Yosys's own cell models."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from crossbuck.devices.device import Device
from crossbuck.devices.reference import Run
from crossbuck.fpga.netlist import Net, Netlist
from crossbuck.fpga.synthesis import cell_models
from crossbuck.jobs.faults.drift import Drifting, drifts
from crossbuck.jobs.faults.model import Combination, Target
from crossbuck.jobs.faults.trial import Trial, Verdict
from crossbuck.simulation.cosim import Engine
from crossbuck.simulation.engines.variants import SELECT, SELECT_BITS, Choice, Variants
from crossbuck.simulation.lanes.recording import Player
from hdl.foreign import CORE_MODULE


@dataclass(frozen=True)
class Sabotaged:
    """A netlist in which any one of a few combinations of faults can be switched on."""

    target: Target
    choices: Sequence[Combination]
    variants: Variants

    @classmethod
    def compile(
        cls, target: Target, choices: Sequence[Combination], held_low: Sequence[str] = ()
    ) -> "Sabotaged":
        whole = Netlist(target.path, CORE_MODULE, pins=True)  # with its probes
        text = "\n".join(_verilog(whole, choices, target.nets(held_low)))
        return cls(target, choices, Variants.compile(text + cell_models(text), target.design.pins))

    def run(self, trial: Trial, ticks: int, faults: Combination, *, closed_loop: bool) -> Run:
        device, choice, first = trial.scenario.device, Choice(), next(iter(faults), None)
        if first:
            number = self.choices.index(faults) + 1
            choice = Choice(number, trial.lead_ticks + first.tick, once=first.kind == "upset")
        bench = replace(device.bench, idle_cycles=self.target.idle_cycles(faults))

        def through(engine: Engine) -> Engine:
            if first and first.timebase:
                engine = Drifting(engine, drifts(self.target, faults)[0], trial.lead_ticks)
            return engine if closed_loop else Player(engine, trial.steps)

        return self.variants.run(replace(device, bench=bench), ticks, choice, through)

    def verdicts(self, trial: Trial, choices: Sequence[Combination]) -> Iterator[Verdict]:
        """As the lanes give them, by another way.

        The loop is open here too, or trains that obey a faulty signal would change the inputs.
        """
        sound = self.run(trial, trial.ticks, (), closed_loop=False).trace
        for faults in choices:
            faulty = self.run(trial, trial.ticks, faults, closed_loop=False).trace
            differs = any(sound[name] != faulty[name] for name in trial.safety.shown)
            yield trial.verdict(
                trial.deviation(sound, faulty), sound.waves, faulty.waves, shown_differs=differs
            )


@dataclass(frozen=True)
class Faulty:
    """The netlist with these faults in it, as a model for the closed loop."""

    sabotaged: Sabotaged
    trial: Trial
    faults: Combination

    def run(self, device: Device, ticks: int) -> Run:
        return self.sabotaged.run(self.trial, ticks, self.faults, closed_loop=True)


def _verilog(
    netlist: Netlist, choices: Sequence[Combination], held_low: Sequence[Net]
) -> Iterator[str]:
    def wire(net: Net) -> str:
        return f"n{net}" if isinstance(net, int) else f"1'b{net.replace('x', '0')}"

    def joined(nets: Sequence[Net]) -> str:
        return "{" + ", ".join(map(wire, reversed(nets))) + "}"

    ports = [f"input [{len(nets) - 1}:0] {name}" for name, nets in netlist.inputs.items()]
    ports += [f"output [{len(nets) - 1}:0] {name}" for name, nets in netlist.outputs.items()]
    yield f"module {CORE_MODULE} ({', '.join(ports)}, input [{SELECT_BITS - 1}:0] {SELECT});"
    nets = [net for nets in netlist.inputs.values() for net in nets]
    yield from (f"wire {wire(net)};" for net in [*nets, *(cell.output for cell in netlist.cells)])
    yield from (f"assign {joined(nets)} = {name};" for name, nets in netlist.inputs.items())
    yield from (f"assign {name} = {joined(nets)};" for name, nets in netlist.outputs.items())

    numbered = [
        (number, fault)
        for number, faults in enumerate(choices, start=1)
        for fault in faults
        if not fault.timebase
    ]
    for cell in netlist.cells:
        out = value = f"sound{cell.output}"
        yield f"wire {out};"
        pins = {pin: wire(net) for pin, net in cell.inputs.items()} | {cell.output_pin: out}
        pins |= {"C": "clk"} if cell.stores else {}
        table = f"#(.LUT_INIT(16'b{cell.table})) " if cell.table else ""
        connections = ", ".join(f".{pin}({net})" for pin, net in pins.items())
        yield f"{cell.kind} {table}c{cell.output} ({connections});"
        if cell.output in held_low:
            others = (f" && {SELECT} != {n}" for n, fault in numbered if fault.net == cell.output)
            value = f"({SELECT} != 0{''.join(others)} ? 1'b0 : {value})"
        for number, fault in numbered:
            chosen = f"{SELECT} == {number}"
            if fault.net == cell.output and fault.kind == "upset":
                # The flip-flop reads the other way round until it is next loaded.
                yield f"reg upset{number} = 0;"
                kept = f"upset{number} && !{pins.get('E', 1)}"
                yield f"always @(posedge clk) upset{number} <= {chosen} || {kept};"
                value = f"({value} ^ upset{number})"
            elif fault.net == cell.output:
                value = f"({chosen} ? 1'b{fault.kind[-1]} : {value})"
        yield f"assign {wire(cell.output)} = {value};"
    yield "endmodule\n"

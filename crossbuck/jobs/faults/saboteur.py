"""Faults one at a time, on Verilator and Yosys's own cell models."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from crossbuck.devices.design import Design
from crossbuck.devices.device import Device
from crossbuck.devices.reference import Run
from crossbuck.fpga.netlist import Net, Netlist
from crossbuck.fpga.synthesis import cell_models, synthesise
from crossbuck.fpga.verilog import CORE_MODULE
from crossbuck.jobs.faults.batch import Verdict, load_netlist
from crossbuck.jobs.faults.model import GateFault
from crossbuck.jobs.faults.trial import Trial, classify
from crossbuck.simulation.cosim import Engine
from crossbuck.simulation.engines.variants import SELECT, SELECT_BITS, Choice, Variants


class _Player:
    """Opens the loop: the logic gets a trial's recorded inputs, whatever the world does."""

    def __init__(self, engine: Engine, steps: Sequence[tuple[int, int]]) -> None:
        self._engine = engine
        self._steps = deque(steps)

    async def run(self, inputs: int, ticks: int) -> tuple[int, int]:
        held, recorded = self._steps.popleft()
        ran, outputs = await self._engine.run(recorded, min(ticks, held))
        if ran < held:
            self._steps.appendleft((held - ran, recorded))
        return ran, outputs


@dataclass(frozen=True)
class Sabotaged:
    """A netlist in which any one of a few faults can be switched on."""

    faults: Sequence[GateFault]
    variants: Variants

    @classmethod
    def compile(cls, design: Design, faults: Sequence[GateFault]) -> "Sabotaged":
        whole = Netlist(synthesise(design) / "netlist.json", CORE_MODULE)  # with its probes
        assert {fault.net for fault in faults} <= set(load_netlist(design).labels)
        text = "\n".join(_verilog(whole, faults))
        return cls(faults, Variants.compile(text + cell_models(text), design.pins))

    def run(
        self,
        device: Device,
        ticks: int,
        lead_ticks: int,
        fault: GateFault | None,
        steps: Sequence[tuple[int, int]] = (),
    ) -> Run:
        """In the closed loop, or else on the recorded inputs `steps`."""
        choice = Choice()
        if fault:
            number = self.faults.index(fault) + 1
            choice = Choice(number, lead_ticks + fault.tick, once=fault.kind == "upset")
        return self.variants.run(
            device, ticks, choice, lambda engine: _Player(engine, steps) if steps else engine
        )

    def verdicts(self, trial: Trial, faults: Sequence[GateFault]) -> Iterator[Verdict]:
        """As `Kernel.run` gives them, by another way.

        The loop is open here too, or trains that obey a faulty signal would change the inputs.
        """
        device = trial.scenario.device
        sound = self.run(device, trial.ticks, trial.lead_ticks, None, trial.steps).trace
        for fault in faults:
            faulty = self.run(device, trial.ticks, trial.lead_ticks, fault, trial.steps).trace
            time_s, greater = trial.deviation(sound, faulty)
            flagged = trial.flagged(sound.waves, faulty.waves)
            differs = any(sound[name] != faulty[name] for name in trial.safety.shown)
            effect = classify(
                short=time_s is not None, greater=greater, flagged=flagged, shown_differs=differs
            )
            yield Verdict(effect, flagged, time_s)


def _verilog(netlist: Netlist, faults: Sequence[GateFault]) -> Iterator[str]:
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

    for cell in netlist.cells:
        out = value = f"sound{cell.output}"
        yield f"wire {out};"
        pins = {pin: wire(net) for pin, net in cell.inputs.items()} | {cell.output_pin: out}
        pins |= {"C": "clk"} if cell.stores else {}
        table = f"#(.LUT_INIT(16'b{cell.table})) " if cell.table else ""
        connections = ", ".join(f".{pin}({net})" for pin, net in pins.items())
        yield f"{cell.kind} {table}c{cell.output} ({connections});"
        for number, fault in enumerate(faults, start=1):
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

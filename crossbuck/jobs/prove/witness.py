"""Runs the inputs that ABC has found through the model, and writes its ports as a waveform."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from vcd import VCDWriter


def write_witness(model: Path, names: Path, inputs: str, vcd: Path) -> None:
    """`model` is ASCII AIGER, and `names` Yosys's map of it. `inputs` has each cycle's in turn."""
    ports = defaultdict[str, list[tuple[str, int, int]]](list)
    for kind, index, bit, name in map(str.split, names.read_text().splitlines()):
        if kind in ("input", "output") and name != "clk":
            ports[name].append((kind, int(index), int(bit)))
    with vcd.open("w") as stream, VCDWriter(stream, timescale="1 us", date="") as writer:
        clock = writer.register_var("proof", "clk", "wire", size=1, init=1)
        variables = {
            name: writer.register_var("proof", name, "wire", size=len(bits), init=0)
            for name, bits in ports.items()
        }
        for cycle, levels in enumerate(_cycles(model, inputs)):
            writer.change(clock, 2 * cycle, 1)
            for name, bits in ports.items():
                value = sum(levels[kind][index] << bit for kind, index, bit in bits)
                writer.change(variables[name], 2 * cycle, value)
            writer.change(clock, 2 * cycle + 1, 0)


def _cycles(model: Path, inputs: str) -> Iterator[dict[str, list[int]]]:
    """A literal is twice the number of a node, and one more if it is inverted."""
    heading, *lines = model.read_text().splitlines()
    nodes, *counts = map(int, heading.split()[1:6])
    rows = ([*map(int, line.split())] for line in lines)
    pins, registers, outputs, gates = ([next(rows) for _ in range(count)] for count in counts)
    values = [0] * (nodes + 1)

    def level(literal: int) -> int:
        return values[literal >> 1] ^ literal & 1

    for first in range(0, len(inputs), len(pins)):
        given = [*map(int, inputs[first : first + len(pins)])]
        for [literal], value in zip(pins, given, strict=True):
            values[literal >> 1] = value
        for literal, left, right in gates:
            values[literal >> 1] = level(left) & level(right)
        yield {"input": given, "output": [level(literal) for [literal] in outputs]}
        for literal, value in [(row[0], level(row[1])) for row in registers]:
            values[literal >> 1] = value

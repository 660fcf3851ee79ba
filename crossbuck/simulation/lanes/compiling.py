"""Turns a netlist into C++ that works on whole vectors, and compiles it."""

import os
import platform
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import permutations
from pathlib import Path

from crossbuck.base import progress, tools
from crossbuck.base.cache import cached
from crossbuck.base.errors import ToolError
from crossbuck.fpga.netlist import Cell, Net, Netlist

# Most of a netlist is still on most ticks, so it is cut into blocks that run only when stale.
_CELLS_A_BLOCK = 12
_GATING = {
    "R": "({value} & ~{pin})",
    "S": "({value} | {pin})",
    "E": "(({value} & {pin}) | ({held} & ~{pin}))",
}


class Layout:
    """Each net's place in memory: 0, 1, the tick, the inputs, the cells, any others."""

    def __init__(self, netlist: Netlist, inputs: Sequence[Net]) -> None:
        self.netlist = netlist
        self.inputs = inputs
        self.tick: Net = netlist.inputs.get("tick", ["no tick"])[0]
        cells = [*netlist.flip_flops, *netlist.gates]
        nets = ["0", "1", self.tick, *inputs, *(cell.output for cell in cells)]
        # Any other input is low, unless it is struck.
        known = set(nets)
        nets += (net for port in netlist.inputs.values() for net in port if net not in known)
        self.size = len(nets)
        self.place = {net: place for place, net in enumerate(nets)}
        self.place |= {"x": 0}


def compile_kernel(layout: Layout) -> Path:
    return compile_lanes("kernel.cpp", _header(layout))


def compile_lanes(main: str, header: Iterable[str], most_lanes: int = 512) -> Path:
    """One of this folder's C++ files, with these lines in its `netlist.h`."""
    compiler = tools.require_compiler()
    flags, bits, macros = _target(compiler, bool(os.environ.get("CROSSBUCK_PORTABLE")))
    word = f"#define WORD_BITS {min(bits, most_lanes)}"
    sources = {
        "netlist.h": "\n".join([word, '#include "block.h"', *header]),
        **{name: Path(__file__).with_name(name).read_text() for name in ("block.h", main)},
    }

    def build(folder: Path) -> None:
        progress.say("Compiling the netlist")
        for name, text in sources.items():
            (folder / name).write_text(text)
        options = ["-std=c++17", "-O1", "-w", "-fPIC", "-shared", *flags]
        tools.run("c++", [*compiler, *options, main, "-o", "kernel.so"], folder)

    inputs = [platform.machine(), macros, *compiler[1:], *sources.values()]
    return cached("lanes", inputs, build) / "kernel.so"


@cache
def _target(compiler: tuple[str, ...], portable: bool) -> tuple[list[str], int, str]:
    """The flags for this processor, its widest vector, and the compiler's account of both."""
    for flags in ([] if portable else [["-march=native"]]) + [[]]:
        command = [*compiler, *flags, "-dM", "-E", "-x", "c++", os.devnull]
        probe = subprocess.run(command, capture_output=True, text=True, check=False)
        if not probe.returncode:
            widths = {"__AVX512F__": 512, "__AVX2__": 256}
            bits = next((n for macro, n in widths.items() if macro in probe.stdout), 128)
            return flags, bits, "".join(sorted(probe.stdout.splitlines()))
    raise ToolError(f"{' '.join(compiler)} does not run: {tools.first_error(probe.stderr)}")


def _header(layout: Layout) -> Iterator[str]:
    netlist, place = layout.netlist, layout.place
    gates, flip_flops = _blocks(netlist.gates), _blocks(netlist.flip_flops)
    readers = defaultdict[Net, set[int]](set)
    for number, block in enumerate([*gates, *flip_flops]):
        for cell in block:
            for net in cell.inputs.values():
                readers[net].add(number)

    def drive(values: Mapping[Net, str], done: set[int]) -> Iterator[str]:
        """Set these nets, and make stale each block that reads one which has changed."""
        groups = defaultdict[frozenset[int], list[str]](list)
        for net, value in values.items():
            yield f"const Word was{place[net]} = net[{place[net]}]; DRIVE({place[net]}, {value});"
            groups[frozenset(readers[net] - done)].append(f"(was{place[net]} ^ net[{place[net]}])")
        for blocks, changes in groups.items():
            if blocks:
                marks = " = ".join(f"stale[{number}]" for number in sorted(blocks))
                yield f"if (any({' | '.join(changes)})) {marks} = true;"

    yield f"constexpr int NETS = {layout.size}, NET_ONE = 1, NET_TICK = 2, FIRST_INPUT = 3;"
    yield f"constexpr int INPUTS = {len(layout.inputs)}, FLIP_FLOPS = {len(netlist.flip_flops)};"
    yield f"constexpr int CELLS_A_BLOCK = {_CELLS_A_BLOCK};"
    yield f"constexpr int GATE_BLOCKS = {len(gates)}, FLIP_FLOP_BLOCKS = {len(flip_flops)};"
    tables: dict[str, list[Iterator[str]]] = {
        "SETTLE": [
            drive({cell.output: _logic(cell, layout) for cell in block}, {number})
            for number, block in enumerate(gates)
        ],
        "SAMPLE": [
            (f"next[{place[cell.output]}] = {_logic(cell, layout)};" for cell in block)
            for block in flip_flops
        ],
        "APPLY": [
            drive({net: f"next[{place[net]}]" for net in nets}, set())
            for nets in ([layout.tick], layout.inputs)
        ],
        "UPDATE": [
            drive({cell.output: f"next[{place[cell.output]}]" for cell in block}, set())
            for block in flip_flops
        ],
    }
    for name, bodies in tables.items():
        for number, body in enumerate(bodies):
            yield from (f"BLOCK({name}_{number}) {{", *body, "}")
        functions = ", ".join(f"{name}_{number}" for number in range(len(bodies)))
        yield f"Block* const {name}[] = {{{functions}}};"


def _blocks(cells: Sequence[Cell]) -> list[Sequence[Cell]]:
    return [cells[n : n + _CELLS_A_BLOCK] for n in range(0, len(cells), _CELLS_A_BLOCK)]


def _logic(cell: Cell, layout: Layout) -> str:
    """What a gate gives, or what a flip-flop holds after the next edge."""
    constants = {0: "Word{}", 1: "(~Word{})"}
    pins = {
        pin: constants.get(layout.place[net], f"net[{layout.place[net]}]")
        for pin, net in cell.inputs.items()
    }
    if cell.kind == "SB_LUT4":
        return _expression(cell.table[::-1]).format(*(pins[f"I{n}"] for n in range(4)))
    if cell.kind == "SB_CARRY":
        return "(({I0} & {I1}) | (({I0} | {I1}) & {CI}))".format(**pins)
    if not re.fullmatch(r"SB_DFFE?(S?[RS])?", cell.kind):
        raise ToolError(f"the lanes have no model of the cell {cell.kind}")
    value = pins["D"]
    # An asynchronous reset or set does not wait for the enable. It is taken at the next edge.
    for pin in "RSE" if cell.kind.endswith(("SR", "SS")) else "ERS":
        if pin in pins:
            held = f"net[{layout.place[cell.output]}]"
            value = _GATING[pin].format(value=value, pin=pins[pin], held=held)
    return value


@cache
def _expression(table: str) -> str:
    """The shortest Shannon expansion of a truth table, over all orders of its four inputs."""
    candidates = []
    for order in permutations(range(4)):
        rows = (sum((row >> n & 1) << pin for n, pin in enumerate(order)) for row in range(16))
        candidates.append(_expand("".join(table[row] for row in rows), order))
    return min(candidates, key=len)


def _expand(table: str, pins: tuple[int, ...]) -> str:
    if len(set(table)) == 1:
        return "(~Word{{}})" if table[0] == "1" else "Word{{}}"
    low, high, pin = table[: len(table) // 2], table[len(table) // 2 :], f"{{{pins[-1]}}}"
    if_low, if_high = _expand(low, pins[:-1]), _expand(high, pins[:-1])
    match "".join(sorted(set(low))), "".join(sorted(set(high))):
        case _ if low == high:
            return if_low
        case "0", "1":
            return pin
        case "1", "0":
            return f"~{pin}"
        case "0", _:
            return f"({pin} & {if_high})"
        case "1", _:
            return f"(~{pin} | {if_high})"
        case _, "0":
            return f"(~{pin} & {if_low})"
        case _, "1":
            return f"({pin} | {if_low})"
        case _ if all(a != b for a, b in zip(low, high, strict=True)):
            return f"({pin} ^ {if_low})"
    return f"(({pin} & {if_high}) | (~{pin} & {if_low}))"

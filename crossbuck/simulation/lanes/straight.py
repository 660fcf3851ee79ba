"""A netlist as straight C++ with no branch in it, for lanes that are all busy in their own ways."""

from collections.abc import Iterator, Sequence
from itertools import count, permutations

from crossbuck.fpga.netlist import Cell, Net, Netlist
from crossbuck.simulation.lanes.gates import cofactor, function_of

# The compiler keeps what it can in registers within one function, and is slow over a long one.
_CELLS_A_FUNCTION = 250


def header(netlist: Netlist, inputs: Sequence[Net], outputs: Sequence[Net]) -> Iterator[str]:
    """`CLOCK` works out `next` from `now`, which has the inputs and then the flip-flops.

    `SHOW` works out the outputs.
    """
    state = [*inputs, *(cell.output for cell in netlist.flip_flops)]
    places = {net: f"now[{n}]" for n, net in enumerate(state)}
    stores = [(f"next[{n}]", cell) for n, cell in enumerate(netlist.flip_flops, len(inputs))]
    shows = [(f"next[{n}]", _buffer(net)) for n, net in enumerate(outputs)]
    yield f"constexpr int STATE = {len(state)}, OUTPUTS = {len(outputs)};"
    yield f"constexpr int GATES = {len(netlist.gates) + 1};"
    yield from _functions("CLOCK", netlist, stores, places)
    yield from _functions("SHOW", netlist, shows, places)


def _buffer(net: Net) -> Cell:
    pins: dict[str, Net] = {"I0": net, "I1": "0", "I2": "0", "I3": "0"}
    return Cell("", "SB_LUT4", pins, "O", "", "10" * 8, None)


def _functions(
    name: str, netlist: Netlist, targets: Sequence[tuple[str, Cell]], state: dict[Net, str]
) -> Iterator[str]:
    """Each gate comes just before the first cell that needs it, so that few values live long."""
    gates = {gate.output: gate for gate in netlist.gates}
    order: list[tuple[str | Net, list[Net], list[int]]] = []

    def visit(target: str | Net, cell: Cell) -> None:
        nets, rows = function_of(cell, {})
        for net in nets:
            if gate := gates.pop(net, None):
                visit(net, gate)
        order.append((target, nets, rows))

    for target, cell in targets:
        visit(target, cell)
    chunks = [order[n : n + _CELLS_A_FUNCTION] for n in range(0, len(order), _CELLS_A_FUNCTION)]
    last_use = {net: n for n, chunk in enumerate(chunks) for _, nets, _ in chunk for net in nets}
    kept, slots = dict(state), count()
    for number, chunk in enumerate(chunks):
        yield f"PART({name}_{number}) {{"
        local: dict[Net, str] = {}
        for made, nets, rows in chunk:
            value = _expression([local.get(net) or kept[net] for net in nets], rows)
            if made not in last_use:
                yield f"{made} = {value};"
                continue
            local[made] = f"n{made}"
            yield f"const Word n{made} = {value};"
            if last_use[made] > number:
                kept[made] = f"gates[{next(slots)}]"
                yield f"{kept[made]} = n{made};"
        yield "}"
    yield f"Part* const {name}[] = {{{', '.join(f'{name}_{n}' for n in range(len(chunks)))}}};"


def _expression(names: list[str], rows: list[int]) -> str:
    """In as few functions of three words as is easily found, since each is one instruction."""
    if not names:
        return "~Word{}" if rows[0] else "Word{}"
    if rows == [0, 1]:
        return names[0]
    if len(names) <= 3:
        table = sum(value << row for row, value in enumerate(rows * (8 // len(rows))))
        return f"lut<{table}>({', '.join((names + names[:1] * 2)[:3])})"
    for order in permutations(range(4)) if len(names) == 4 else ():
        if found := _nested([names[n] for n in order], _reordered(rows, order)):
            return found
    last = len(names) - 1
    low, high = (_expression(names[:last], cofactor(rows, last, level)) for level in (0, 1))
    return _expression([low, high, names[last]], [0, 1, 0, 1, 0, 0, 1, 1])


def _reordered(rows: list[int], order: Sequence[int]) -> list[int]:
    return [rows[sum((row >> n & 1) << bit for n, bit in enumerate(order))] for row in range(16)]


def _nested(names: list[str], rows: list[int]) -> str | None:
    """As g(h(a, b, c), c, d), if it can be."""
    inner, outer = [], [0] * 8
    for c in 0, 1:
        columns = [(rows[ab + 4 * c], rows[ab + 4 * c + 8]) for ab in range(4)]
        if len(kinds := list(dict.fromkeys(columns))) > 2:
            return None
        inner += [kinds.index(each) for each in columns]
        for h, column in enumerate(kinds):
            outer[h + 2 * c], outer[h + 2 * c + 4] = column
    return _expression([_expression(names[:3], inner), *names[2:]], outer)

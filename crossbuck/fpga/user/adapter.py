"""Writes the module that gives a user's logic the ports of a core."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction

from crossbuck.fpga.user.verilog import UserModule
from crossbuck.fpga.user.wiring import Bit, Wiring
from hdl.core import Port
from hdl.foreign import CORE_MODULE

INSTANCE = "user"
_RENAMED = "crossbuck_user"


def adapted(module: UserModule, wiring: Wiring, pins: Mapping[str, Port], share: Fraction) -> str:
    """The user's Verilog and the adapter. Their clock has this `share` of the rate of `clk`."""
    text = re.sub(rf"\b{CORE_MODULE}\b", _RENAMED, module.text)
    return "\n".join([text, '`line 1 "adapter" 0', *_adapter(module, wiring, pins, share), ""])


def _adapter(
    module: UserModule, wiring: Wiring, pins: Mapping[str, Port], share: Fraction
) -> Iterator[str]:
    ports = [f"{port.direction}put [{port.width - 1}:0] {name}" for name, port in pins.items()]
    yield f"module {CORE_MODULE} (input clk, input rst, input tick, {', '.join(ports)});"
    sources = {"clk": "clk", "rst": "rst", "tick": "tick"}
    if share != 1:
        yield from _divider(share)
        sources |= {"clk": "own_clk", "rst": "own_rst"}

    # Their ports go by number here, since a name of theirs may be one of ours too.
    wires = {name: f"port{number}" for number, name in enumerate(module.ports)}
    for name, wire in wires.items():
        yield f"  wire [{len(module.ports[name].bits) - 1}:0] {wire};"

    def theirs(bit: Bit) -> str:
        return f"{wires[bit.port]}[{bit.position}]"

    undriven = {Bit(n, b) for n, p in pins.items() if p.direction == "out" for b in range(p.width)}
    direct = {}
    for link in wiring.links:
        ours = sources.get(link.ours.port, f"{link.ours.port}[{link.ours.position}]")
        sign, port = "~" * link.inverted, module.ports[link.theirs.port]
        if port.direction == "output":
            undriven.remove(link.ours)
            yield f"  assign {ours} = {sign}{theirs(link.theirs)};"
        elif len(port.bits) == 1:
            direct[link.theirs.port] = f"{sign}{ours}"  # A clock must not lag behind its data.
        else:
            yield f"  assign {theirs(link.theirs)} = {sign}{ours};"
    yield from (f"  assign {theirs(bit)} = 1'b{level};" for bit, level in wiring.ties.items())
    yield from (f"  assign {bit.port}[{bit.position}] = 1'b0;" for bit in sorted(undriven))

    name = _RENAMED if module.name == CORE_MODULE else module.name
    values = ", ".join(f".{key}({value})" for key, value in module.parameters.items())
    joints = ", ".join(f".\\{port} ({wire})" for port, wire in (wires | direct).items())
    yield f"  \\{name} {f'#({values}) ' * bool(values)}{INSTANCE} ({joints});"
    yield "endmodule"


def _divider(share: Fraction) -> Iterator[str]:
    """A clock of the right mean rate, and a reset that lasts until after its next edge up."""
    step, whole = (2 * share).as_integer_ratio()
    yield f"  reg [{(whole + step).bit_length() - 1}:0] phase = 0;"
    yield "  reg own_clk = 0;"
    yield "  reg [1:0] held = 2;"
    yield f"  wire turns = phase >= {whole - step};"
    yield "  wire own_rst = rst || held != 0;"
    yield "  always @(posedge clk) begin"
    yield f"    phase <= turns ? phase - {whole - step} : phase + {step};"
    yield "    if (turns) own_clk <= !own_clk;"
    yield "    if (rst) held <= 2;"
    yield "    else if (turns && own_clk && held != 0) held <= held - 1;"
    yield "  end"

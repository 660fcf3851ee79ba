"""Axle-counter heads: from the two elements of a wheel sensor to axles with a direction."""

from collections.abc import Iterable, Mapping

from amaranth import Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from hdl.core import Core, Port
from hdl.inputs import InputFilter

# `inward` and `outward` are high for one tick an axle; `covered` while a wheel is on the head.
AXLES = wiring.Signature({"inward": Out(1), "outward": Out(1), "covered": Out(1)})

_FAR_ONLY, _BOTH = 0b01, 0b11


class Head(wiring.Component):
    """A quadrature decoder that counts one edge of the four.

    The elements overlap, so a wheel on its way in gives far, both, near, neither. The step from
    far to both is an axle inwards, and the same step backwards an axle outwards. A wheel that
    stops, rocks or turns back therefore leaves the count right. Both elements changing at once,
    as when a plug is pulled, is no axle.

    Until its inputs have been read, a head is covered. Latency: the input filter's.
    """

    def __init__(self) -> None:
        self.filter = InputFilter(width=2, init=_BOTH)
        self.before = Signal(2, init=_BOTH)
        super().__init__({"far": In(1), "near": In(1), "axles": Out(AXLES)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.filter = inputs = self.filter
        m.d.sync += self.before.eq(inputs.level)
        m.d.comb += [
            inputs.pins[0].eq(self.far),
            inputs.pins[1].eq(self.near),
            self.axles.inward.eq((self.before == _FAR_ONLY) & (inputs.level == _BOTH)),
            self.axles.outward.eq((self.before == _BOTH) & (inputs.level == _FAR_ONLY)),
            self.axles.covered.eq(inputs.level.any()),
        ]
        return m

    @property
    def deep(self) -> Value:
        """The near element, filtered."""
        return self.filter.level[1]


def head_pins(names: Iterable[str]) -> dict[str, Port]:
    """An open input reads as a wheel."""
    return {f"{name}_{end}": Port("in", safe=1) for name in names for end in ("far", "near")}


def add_heads(m: Module, core: Core, heads: Mapping[str, Head]) -> None:
    """Make each head a submodule, fed from the core's `head_pins` of the same name."""
    for name, head in heads.items():
        m.submodules[name] = head
        m.d.comb += [head.far.eq(core.port(f"{name}_far")), head.near.eq(core.port(f"{name}_near"))]

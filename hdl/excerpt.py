"""A core with only some of its ports."""

from collections.abc import Container

from amaranth import Module

from hdl.core import Core


class Excerpt(Core):
    """The inputs that are left out are low. Synthesis drops all that then reaches no output."""

    def __init__(self, whole: Core, ports: Container[str]) -> None:
        self._whole = whole
        super().__init__({name: port for name, port in whole.pins.items() if name in ports})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.core = whole = self._whole
        m.d.comb += whole.tick.eq(self.tick)
        for name, port in self.pins.items():
            inner, outer = whole.port(name), self.port(name)
            m.d.comb += inner.eq(outer) if port.direction == "in" else outer.eq(inner)
        return m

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
        self.pass_through(m, whole, self.pins)
        return m

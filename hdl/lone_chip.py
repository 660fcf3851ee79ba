"""One chip of the display, as a core of its own."""

from amaranth import EnableInserter, Module
from amaranth.lib.wiring import In

from hdl.chips import PARTS
from hdl.core import Core, Port


class ChipCore(Core):
    def __init__(self, *, part: str) -> None:
        self.chip = PARTS[part]()
        members = self.chip.signature.members.items()
        super().__init__({name: Port("in" if it.flow == In else "out") for name, it in members})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.chip = self.chip
        self.pass_through(m, self.chip, self.pins)
        return EnableInserter(self.tick)(m)

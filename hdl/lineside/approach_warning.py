"""The staff crossing and the tunnel alarm: a counted section that warns while it is not empty."""

from collections.abc import Mapping

from amaranth import Cat, Module, Signal, Value

from hdl.counters import Timer, UpDown
from hdl.lineside.unit import BIT_IN, BIT_OUT, FLAG, Unit

HALF_FLASH_S = 0.4286  # 70 flashes a minute


class ApproachWarningCore(Unit):
    """The heads `a` and `b` bound the section; inward is into it.

    `clear` is low while an axle is inside or a head is covered, and `lamp` then flashes. A count
    that cannot be, or a restart, is a `fault` that warns until `reset`, which zeroes the count.
    """

    def __init__(self, *, name: str) -> None:
        self.inside = UpDown(most=4095, sources=2)
        self.half_flash = Timer(duration_s=HALF_FLASH_S - 1e-4)  # and one tick to start it again
        pins = {"reset": BIT_IN, "clear": BIT_OUT, "lamp": BIT_OUT, "fault": FLAG}
        super().__init__(name, pins, heads=("a", "b"))

    def behave(self, m: Module) -> Mapping[str, Value]:
        m.submodules.inside = inside = self.inside
        heads = [head.axles for head in self.heads.values()]
        reset = self.pressed(m, "reset")
        fault = self.trip(m, "miscount", cause=inside.overrun, release=reset)
        m.d.comb += [
            inside.up.eq(Cat(head.inward for head in heads)),
            inside.down.eq(Cat(head.outward for head in heads)),
            inside.clear.eq(reset & fault),  # A count that is trusted cannot be wiped.
        ]
        warning = fault | (inside.count != 0) | Cat(head.covered for head in heads).any()

        m.submodules.half_flash = self.half_flash
        dark, was_warning = Signal(), Signal()
        m.d.sync += was_warning.eq(warning)
        turns = warning & was_warning & ~self.half_flash.running
        m.d.comb += self.half_flash.start.eq(warning & ~was_warning | turns)
        m.d.sync += dark.eq(warning & (dark ^ turns))
        return {"clear": ~warning, "lamp": warning & ~dark, "fault": fault}

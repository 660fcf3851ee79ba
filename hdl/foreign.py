"""A core that someone else has written, in Verilog."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from amaranth import ClockSignal, Instance, Module, ResetSignal

from hdl.core import Core, Port

CORE_MODULE = "crossbuck_core"


@dataclass(frozen=True)
class Foreign:
    """`verilog` holds the module `crossbuck_core`, with a core's ports. `name` is for messages.

    It is `plain` if all its state is in registers: it has no system task, queue or the like. Logic
    that keeps its own time takes no notice of `tick`, and needs `cycles_a_tick` of the clock.
    """

    name: str
    verilog: str = field(repr=False)
    plain: bool
    cycles_a_tick: int | None = None


class ForeignCore(Core):
    """An instance of that module. Whoever takes it to a tool must read the Verilog in too."""

    def __init__(
        self,
        *,
        foreign: Foreign,
        pins: Sequence[tuple[str, Port]],
        channels: Sequence[Sequence[str]] = (),
    ) -> None:
        self.foreign = foreign
        self.channels = channels
        super().__init__(dict(pins))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.logic = Instance(
            CORE_MODULE,
            ("i", "clk", ClockSignal()),
            ("i", "rst", ResetSignal()),
            ("i", "tick", self.tick),
            *((port.direction[0], name, self.port(name)) for name, port in self.pins.items()),
        )
        return m

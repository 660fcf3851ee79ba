"""What the board shell and the simulators may rely on in any device's gateware."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from amaranth import Module, Signal
from amaranth.hdl import Fragment
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from hdl.formal import Specification, Standard


@dataclass(frozen=True)
class Port:
    """One port of a core.

    `safe` is the level that means danger, where there is one: what an open input must read as,
    or what an output must say while the FPGA is unconfigured. A `probe` is a read-out for
    simulation and needs no pin.
    """

    direction: Literal["in", "out"]
    width: int = 1
    safe: int | None = None
    probe: bool = False


class Core(wiring.Component):
    """A device's whole logic, with flat ports.

    Besides `pins` it has the input `tick`. It uses the `sync` domain alone, and but for that
    domain's reset it changes only on a cycle in which `tick` is high.

    `channels` lists groups of outputs that must have no flip-flop in common, even after synthesis.
    """

    channels: Sequence[Sequence[str]] = ()

    def __init__(self, pins: Mapping[str, Port]) -> None:
        self.pins = dict(pins)
        members = {
            name: (In if port.direction == "in" else Out)(port.width) for name, port in pins.items()
        }
        super().__init__({"tick": In(1), **members})

    def port(self, name: str) -> Signal:
        return getattr(self, name)

    def pass_through(self, m: Module, inner: wiring.Component, pins: Mapping[str, Port]) -> None:
        """Join these `pins` of a submodule to this core's ports of the same names."""
        for name, port in pins.items():
            theirs, ours = getattr(inner, name), self.port(name)
            m.d.comb += theirs.eq(ours) if port.direction == "in" else ours.eq(theirs)

    def proofs(self) -> list[type[Specification]]:
        """What `crossbuck prove` proves. A core outside this package adds its own to these."""
        return [Standard]

    def discard(self) -> None:
        """Finish with a core that was made only to be asked about.

        Amaranth warns of each component that is collected without having been elaborated.
        """
        Fragment.get(self, platform=None)

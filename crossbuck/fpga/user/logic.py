"""A user's logic, fitted in the place of a device's core or of one block of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import ceil
from os import PathLike, fspath
from pathlib import Path

from crossbuck.base.errors import InputError
from crossbuck.base.files import AnyPath
from crossbuck.devices.design import Design
from crossbuck.devices.device import Device
from crossbuck.devices.roles import Block, block_of
from crossbuck.devices.scenario import Scenario
from crossbuck.fpga.user.adapter import adapted
from crossbuck.fpga.user.port_map import PortMap, read_port_map
from crossbuck.fpga.user.sources import read_sources
from crossbuck.fpga.user.verilog import UserModule, UserPort
from crossbuck.fpga.user.wiring import Socket, Wiring
from hdl.foreign import Foreign, ForeignCore
from hdl.timebase import TICK_HZ

Sources = AnyPath | Sequence[AnyPath] | None
Parameters = Mapping[str, object] | None
_TIMING = ("clk", "rst", "tick")


@dataclass(frozen=True)
class UserLogic:
    module: UserModule
    port_map: PortMap = field(default_factory=PortMap)
    block: str | None = None
    _designs: dict[Design, Design] = field(default_factory=dict, repr=False, compare=False)

    def fit(self, scenario: Scenario) -> Scenario:
        device = scenario.device
        if device.design not in self._designs:
            self._designs[device.design] = self.design_for(device)
        return replace(scenario, device=replace(device, fitted=self._designs[device.design]))

    def misfit(self, device: Device) -> str:
        """Why it does not fit this device, if it does not."""
        try:
            self._wiring(device)
        except InputError as error:
            return str(error)
        return ""

    def design_for(self, device: Device, board_hz: int | None = None) -> Design:
        """Its `clk` is the board's; or in a simulation the slowest that will do."""
        wiring, own_hz = self._wiring(device), self.port_map.clock_hz
        share, cycles = Fraction(1), None
        if own_hz:
            whole = own_hz % TICK_HZ == 0
            host_hz = board_hz or (own_hz if whole else ceil(2 * own_hz / TICK_HZ) * TICK_HZ)
            share, cycles = Fraction(own_hz, host_hz), host_hz // TICK_HZ
            if share != 1 and share > 0.5:
                raise InputError(
                    f"{self.port_map.source}: clock_hz: this board can give {host_hz:,} Hz, or "
                    f"up to half of that, but not {own_hz:,}"
                )
        joined = wiring.joined
        pins = {name: port for name, port in device.design.pins.items() if name in joined}
        text = adapted(self.module, wiring, pins, share)
        return Design.of(
            ForeignCore,
            foreign=Foreign(self.module.source, text, self.module.plain, cycles),
            pins=tuple(pins.items()),
            channels=tuple(tuple(each) for each in device.design.channels if joined >= set(each)),
        )

    def _wiring(self, device: Device) -> Wiring:
        block, module = block_of(device, self.block), self.module
        wiring = Wiring(self._socket(device, block), module, self.port_map)
        problems = wiring.problems
        if not problems and all(
            device.design.pins[n].direction == "in" for n in wiring.joined - {*_TIMING}
        ):
            problems = ["has none of our outputs"]
        if problems:
            raise InputError(
                f"{module.source}: module {module.name} {'; '.join(problems)}",
                advice="Save this port map, finish it, and give it with --ports. For a part of the "
                f"logic, give --block.\n\n{wiring.starter(clocked=block.clocked)}",
            )
        if self.port_map.clock_hz and "tick" in wiring.joined:
            raise InputError(
                f"{self.port_map.source}: clock_hz: this is for a design with no tick, and "
                f"{module.name} has one"
            )
        return wiring

    def _socket(self, device: Device, block: Block) -> Socket:
        ports = dict.fromkeys(_TIMING, UserPort("input", range(1)))
        for name, port in device.design.pins.items():
            if name in block.ports or name in block.optional:
                ports[name] = UserPort(f"{port.direction}put", range(port.width))
        optional = {*block.optional, *["tick"] * bool(self.port_map.clock_hz)}
        if not block.clocked:
            return Socket(ports, optional | {*_TIMING}, block.essential)
        return Socket(ports, optional, {*block.essential, *{"clk", "tick"} - optional})


def read_logic(
    rtl: Sources, top: str | None, params: Parameters, ports: AnyPath | None, block: str | None
) -> UserLogic | None:
    """From the options that `verify`, `prove`, `faults` and `build` share."""
    files = [rtl] if isinstance(rtl, str | PathLike) else rtl or []
    if not files:
        for option, value in ("top", top), ("param", params), ("ports", ports), ("block", block):
            if value:
                raise InputError(f"--{option} is about your own logic; give its files with --rtl")
        return None
    port_map = PortMap() if ports is None else read_port_map(Path(ports))
    parameters = {name: str(value) for name, value in (params or {}).items()}
    module = read_sources(list(dict.fromkeys(fspath(each) for each in files)), top, parameters)
    return UserLogic(module, port_map, block and block.lower())

"""The Verilator model in a compiled loop, loaded into this process."""

import ctypes
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from crossbuck.base.errors import ToolError
from crossbuck.devices.design import Bus
from crossbuck.devices.device import Device
from crossbuck.devices.reference import Run
from crossbuck.simulation.cosim import Engine, run_gateware
from crossbuck.simulation.engines.verilator import compile_model, own_sources, stopped
from hdl.core import Port

# The loop comes up for air after this many ticks, so that Ctrl-C is seen.
_LONGEST_CALL_TICKS = 2**22


class NativeEngine:
    def __init__(
        self, library: Path, pins: Mapping[str, Port], *, skip_idle: bool, idle_cycles: int = 0
    ) -> None:
        self._library = _load(library)
        self._bench = self._library.bench_open(idle_cycles)
        self._skip_idle = skip_idle
        self._input_bytes = _bytes(Bus(pins, "in"))
        self._outputs = ctypes.create_string_buffer(_bytes(Bus(pins, "out")))

    async def run(self, inputs: int, ticks: int) -> tuple[int, int]:
        packed = inputs.to_bytes(self._input_bytes, "little")
        ran = self._library.bench_run(
            self._bench, packed, min(ticks, _LONGEST_CALL_TICKS), self._skip_idle, self._outputs
        )
        if not ran:
            why = self._library.bench_failure(self._bench).decode(errors="replace")
            raise stopped(why) or ToolError(f"verilator failed: {why}")
        return ran, int.from_bytes(self._outputs.raw, "little")

    def close(self) -> None:
        self._library.bench_close(self._bench)


@dataclass(frozen=True)
class NativeModel:
    """`skip_idle` is exact only if all state is in the model's own memory.

    That holds for synthesisable logic, but not for a queue or a `$random` in a user's Verilog.
    """

    library: Path
    skip_idle: bool

    @classmethod
    def compile(
        cls, sources: Mapping[str, str], pins: Mapping[str, Port], *, skip_idle: bool
    ) -> "NativeModel":
        library = compile_model(
            {**sources, "ports.h": ports_header(pins), **own_sources("native.cpp", "endings.h")},
            output="bench.so",
            before_model=["endings.h"],
            link_flags=["-shared"],
        )
        return cls(library, skip_idle)

    def run(
        self,
        device: Device,
        ticks: int,
        *,
        through: Callable[[Engine], Engine] = lambda engine: engine,
        pins: Mapping[str, Port] | None = None,
    ) -> Run:
        """`through` can come between the loop and the engine, and drive further input `pins`."""
        engine = NativeEngine(
            self.library,
            pins or device.under_test.pins,
            skip_idle=self.skip_idle,
            idle_cycles=device.idle_cycles,
        )
        # Logic that can skip idle time has no system task, and so prints nothing.
        with closing(engine), nullcontext() if self.skip_idle else _printing_to_stderr():
            try:
                # This engine never waits, so the first step of the coroutine is also its last.
                run_gateware(device, through(engine), ticks).send(None)
            except StopIteration as finished:
                run: Run = finished.value
        return run


@contextmanager
def _printing_to_stderr() -> Iterator[None]:
    """Keeps a `$display` out of the JSON on standard output."""
    stdout = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(stdout, 1)
        os.close(stdout)


@cache
def _load(path: Path) -> ctypes.CDLL:
    library = ctypes.CDLL(str(path))
    library.bench_open.restype = ctypes.c_void_p
    library.bench_close.argtypes = [ctypes.c_void_p]
    library.bench_failure.argtypes = [ctypes.c_void_p]
    library.bench_failure.restype = ctypes.c_char_p
    library.bench_run.restype = ctypes.c_uint64
    library.bench_run.argtypes = [
        *(ctypes.c_void_p, ctypes.c_char_p, ctypes.c_uint64, ctypes.c_bool, ctypes.c_char_p)
    ]
    return library


def _bytes(bus: Bus) -> int:
    return -(-bus.width // 8)


def ports_header(pins: Mapping[str, Port]) -> str:
    inputs = Bus(pins, "in")
    lines = [
        f"constexpr int OUTPUT_BYTES = {_bytes(Bus(pins, 'out'))};",
        "inline void set_inputs(Vtop& top, const unsigned char* packed) {",
        "    auto bit = [&](int n) -> uint64_t { return packed[n / 8] >> n % 8 & 1; };",
    ]
    for name, offset in inputs.offsets.items():
        bits = " | ".join(f"bit({offset + n}) << {n}" for n in range(inputs.widths[name]))
        lines.append(f"    top.{name} = {bits};")
    return "\n".join([*lines, "}", ""])

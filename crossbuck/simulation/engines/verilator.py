"""Compiles Verilog with the Verilator of the Python package."""

import platform
import shutil
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

from crossbuck.base import platforms, progress, tools
from crossbuck.base.cache import cached
from crossbuck.base.tools import run_verilator
from crossbuck.fpga.verilog import BENCH_MODULE
from crossbuck.simulation.cosim import Stopped

_VERILATOR_FLAGS = [
    *("--cc", "--prefix", "Vtop", "--top-module", BENCH_MODULE, "-Mdir", "model"),
    *("--output-split-cfuncs", "500"),  # A netlist in one function takes twice as long to compile.
    *("--inline-mult", "0"),  # Modules kept apart cost a fifth of the speed.
    *("-O3", "--no-timing", "-Wno-fatal", "-Wno-lint", "-Wno-style", "--timescale", "1us/1us"),
]
_CXX_FLAGS = [
    *("-std=c++17", "-w", "-fPIC", "-pthread", "-faligned-new"),
    "-O1",  # Verilator has optimised the logic already. -O2 takes a third longer to compile.
    "-fno-semantic-interposition",  # g++ ignores this unless the precompiled header has it too.
]
_RUNTIME = ["verilated", "verilated_threads", "verilated_dpi", "verilated_vpi"]
_HEADER = "precompiled.h"  # Reading verilated.h is half of a model's compilation.


def compile_model(
    sources: Mapping[str, str],
    *,
    output: str,
    before_model: Sequence[str] = (),
    verilator_flags: Sequence[str] = (),
    link_flags: Sequence[str] = (),
) -> Path:
    """Build a program or a library from Verilog and C++ `sources`, given by name and text.

    The headers `before_model` are read ahead of the code that Verilator writes.
    """
    flags = [*_VERILATOR_FLAGS, *verilator_flags]

    def build(folder: Path) -> None:
        library = runtime()
        progress.say("Compiling the gateware with Verilator")
        for name, text in sources.items():
            (folder / name).write_text(text)
        verilog = [name for name in sources if not name.endswith((".cpp", ".h"))]
        run_verilator([*flags, *verilog], folder)
        # One translation unit compiles soonest, and lets the model be inlined into its loop.
        parts = [_HEADER, *before_model]
        parts += sorted(str(path.relative_to(folder)) for path in folder.glob("model/*.cpp"))
        parts += [name for name in sources if name.endswith(".cpp")]
        (folder / "all.cpp").write_text("".join(f'#include "{part}"\n' for part in parts))
        objects = [f"{library / name}.o" for name in _RUNTIME]
        command = [*_cxx(library), "-Imodel", "all.cpp", *objects, *link_flags, "-o", output]
        tools.run("c++", command, folder)

    texts = [part for item in sources.items() for part in item]
    return cached("verilator", [*_toolchain(), *flags, *link_flags, output, *texts], build) / output


def own_sources(*names: str) -> dict[str, str]:
    """Some C++ files of this folder, and the header that all engines share."""
    return {name: Path(__file__).with_name(name).read_text() for name in ("clocking.h", *names)}


def stopped(output: str) -> Stopped | None:
    """The failure, if a model's output shows that the Verilog itself ended the simulation."""
    for sign, cause in {
        "did not converge": "a combinational loop does not settle",
        "Verilog $stop": "it ran $stop, $error or $fatal, or an assertion failed",
        "Verilog $finish": "it ran $finish",
    }.items():
        if sign in output:
            return Stopped(f"the gateware stopped the simulation: {cause}")
    return None


def lacking() -> tuple[str, str] | None:
    """If no model can be compiled here: the cause, and the remedy."""
    if not tools.installed("verilator"):
        if platforms.comes_with("verilator"):
            return "the Python package verilator is missing", "reinstall crossbuck"
        return f"Verilator has no package for {platforms.name()}", "move to a platform that has one"
    return None if tools.compiler() else (tools.no_compiler(), "install g++")


def _cxx(*first: Path) -> list[str]:
    """g++ takes a precompiled header from one of the `first` folders, and others ignore it."""
    include = tools.package_folder("verilator") / "include"
    folders = (f"-I{each}" for each in (*first, include, include / "vltstd"))
    return [*tools.require_compiler(), *_CXX_FLAGS, *folders]


def _toolchain() -> list[str]:
    words = map(_identity, tools.require_compiler())
    return [tools.version("verilator"), platform.machine(), *words, *_CXX_FLAGS]


@cache
def _identity(word: str) -> str:
    """Any word of the command may be a program, as in `ccache g++`."""
    if (program := shutil.which(word)) is None:
        return word
    path = Path(program).resolve()
    return f"{path} {path.stat().st_size} {path.stat().st_mtime_ns}"


def runtime() -> Path:
    """Verilator's support library, which takes longer to compile than a model and serves all."""
    include = tools.package_folder("verilator") / "include"

    def build(folder: Path) -> None:
        progress.say("Compiling Verilator's support library for its first use")

        def compile_one(name: str) -> None:
            tools.run(name, [*_cxx(), "-c", include / f"{name}.cpp"], folder)

        (folder / _HEADER).write_text('#include "verilated.h"\n')
        with ThreadPoolExecutor() as pool:
            # If this fails, models only take longer.
            header = [*_cxx(), "-x", "c++-header", _HEADER, "-o", f"{_HEADER}.gch"]
            pool.submit(tools.run, "header", header, folder)
            list(pool.map(compile_one, _RUNTIME))

    return cached("verilator-runtime", [*_toolchain(), *_RUNTIME, _HEADER], build)

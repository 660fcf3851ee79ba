"""Builds a simulation for cocotb and launches testbenches on it."""

import logging
import os
import pickle
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from crossbuck.base import progress, tools
from crossbuck.base.cache import cached
from crossbuck.base.errors import CrossbuckError, ToolError
from crossbuck.devices.device import Device
from crossbuck.devices.reference import Run
from crossbuck.fpga.verilog import BENCH_MODULE
from crossbuck.simulation.cosim import Stopped
from crossbuck.simulation.engines.verilator import compile_model, own_sources, stopped

JOB_FILE, RUN_FILE, LOG_FILE = "job.pickle", "run.pickle", "simulator.log"

NO_VERILATOR = "cocotb has no library for Verilator here"

# cocotb lets the environment override its arguments. No model is built for the first two, and the
# others are meant for a user's own tests.
_NEVER = ("WAVES", "GUI")
_SELECTING = ("COCOTB_TEST_FILTER", "COCOTB_TESTCASE")
_USERS_PREFIXES = ("COCOTB_", "GPI_", "PYGPI_", "SIM_CMD_")

# What Icarus logs for `$fatal`, `$error` or a failed assertion, and `$stop`.
_ICARUS_FAILS = re.compile(r"^(FATAL|ERROR): [\w.-]+:\d+:|^\*\* VVP Stop", re.MULTILINE)

# Making only the bench's ports visible leaves Verilator free to optimise the core.
_PUBLIC = f'`verilator_config\npublic_flat_rw -module "{BENCH_MODULE}" -var "*"\n'


@dataclass(frozen=True)
class CocotbModel:
    """With `strides`, the model clocks itself from one event to the next, and skips idle time.

    That needs Verilator, and logic whose state is all in the model's own memory.
    """

    simulator: str
    build: Path
    strides: bool = False

    @classmethod
    def compile(
        cls, sources: Mapping[str, str], simulator: str, *, strides: bool = False
    ) -> "CocotbModel":
        if simulator == "icarus":
            return cls(simulator, _icarus(sources))
        return cls(simulator, _verilator(sources), strides)

    def run(self, device: Device, ticks: int, *, testbench: Path | None = None) -> Run:
        """`testbench` is a file to launch in the place of cocotb_job.py."""
        return self.run_all([(device, ticks)], testbench=testbench)[0]

    def run_all(
        self, jobs: Sequence[tuple[Device, int]], *, testbench: Path | None = None
    ) -> list[Run]:
        """In one process, which takes a second to start. Only a model that strides can run many."""
        assert self.strides or len(jobs) == 1
        with _scratch() as folder:
            (folder / JOB_FILE).write_bytes(pickle.dumps((jobs, self.strides)))
            log = folder / LOG_FILE
            try:
                with _without(name for name in os.environ if name.startswith(_USERS_PREFIXES)):
                    tests = self._launch(testbench, folder)
                for failure in filter(None, tests.values()):
                    raise ToolError(f"the testbench failed: {failure} (see {log})")
            except ToolError:
                if log.exists() and (cause := _stopped(log.read_text(errors="replace"))):
                    raise Stopped(f"{cause} (see {log})") from None
                raise
            if self.simulator == "icarus" and _ICARUS_FAILS.search(log.read_text(errors="replace")):
                raise Stopped(f"{stopped('Verilog $stop')} (see {log})")  # It has run on.
            outcome: list[Run] | CrossbuckError = pickle.loads((folder / RUN_FILE).read_bytes())
        if isinstance(outcome, CrossbuckError):
            raise outcome
        return outcome

    def run_tests(self, testbench: Path) -> list[str]:
        """Run a file of cocotb tests and name them, or raise if one fails."""
        with _scratch() as folder:
            tests = self._launch(testbench, folder)
            if failures := [f"{name}: {why}" for name, why in tests.items() if why]:
                raise CrossbuckError(f"{'; '.join(failures)} (see {folder / LOG_FILE})")
        return list(tests)

    def _launch(self, testbench: Path | None, folder: Path) -> dict[str, str | None]:
        """Each test that ran, with its failure if it had one."""
        tools.version("cocotb")  # Some platforms have none, and the other engines must still load.
        from cocotb_tools.runner import get_runner

        module = testbench.stem if testbench else "crossbuck.simulation.engines.cocotb_job"
        results, log = folder / "results.xml", folder / LOG_FILE
        runner = get_runner(self.simulator)
        runner.log.setLevel(logging.CRITICAL)
        # Whether the runner returns, raises or exits after a failure depends on whether pytest is
        # about. Only the results file tells what happened.
        try:
            with suppress(SystemExit, RuntimeError), _importable(testbench), _without(_NEVER):
                runner.test(
                    module,
                    BENCH_MODULE,
                    hdl_toplevel_lang="verilog",
                    build_dir=self.build,
                    test_dir=folder,
                    results_xml=str(results),
                    log_file=log,
                    plusargs=["+verilator+seed+1"] * (testbench is None),  # as in native.cpp
                    # By default cocotb rewrites the asserts of every module, which takes seconds.
                    extra_env={
                        "COCOTB_REWRITE_ASSERTION_FILES": testbench.name if testbench else ""
                    },
                )
        except (OSError, ValueError) as error:
            raise ToolError(f"cocotb cannot start {self.simulator}: {error}") from None
        cases = ElementTree.parse(results).iter("testcase") if results.exists() else iter(())
        tests = {
            case.get("name", ""): _failure(case) for case in cases if case.find("skipped") is None
        }
        if not tests:
            cause = tools.first_error(log.read_text(errors="replace") if log.exists() else "")
            for name in filter(os.environ.get, _SELECTING):
                cause += f"; {name} is set to {os.environ[name]}"
            raise ToolError(f"cocotb ran no test of {module}: {cause} (see {log})")
        return tests


def drives_verilator() -> bool:
    """cocotb's package for Windows does not."""
    if not tools.installed("cocotb"):
        return False
    return any((tools.package_folder("cocotb") / "libs").glob("*cocotbvpi_verilator*"))


def _stopped(log: str) -> CrossbuckError | None:
    """Verilator logs a `$finish` at cocotb's own ending too, and Icarus may log none at all."""
    if _ICARUS_FAILS.search(log):
        return stopped("Verilog $stop")
    early = "simulation ended prematurely" in log
    return stopped(log.replace("Verilog $finish", "") + "Verilog $finish" * early)


def _failure(case: ElementTree.Element) -> str | None:
    for report in (*case.iter("failure"), *case.iter("error")):
        return (report.get("message") or report.get("type") or "failed").splitlines()[0]
    return None


@contextmanager
def _importable(testbench: Path | None) -> Iterator[None]:
    """cocotb hands our search path on to the simulator."""
    before = sys.path.copy()
    if testbench:
        sys.path.insert(0, str(testbench.parent.absolute()))
    try:
        yield
    finally:
        sys.path[:] = before


@contextmanager
def _without(names: Iterable[str]) -> Iterator[None]:
    """cocotb's runner reads this process's environment, and cannot be given another."""
    hidden = {name: os.environ.pop(name) for name in list(names) if name in os.environ}
    try:
        yield
    finally:
        os.environ.update(hidden)


@contextmanager
def _scratch() -> Iterator[Path]:
    """A folder for one run, which stays only if an error refers to it."""
    folder = Path(tempfile.mkdtemp(prefix="crossbuck-"))
    keep = False
    try:
        yield folder
    except CrossbuckError:
        keep = True
        raise
    finally:
        if not keep:
            shutil.rmtree(folder, ignore_errors=True)


def _verilator(sources: Mapping[str, str]) -> Path:
    tools.version("cocotb")
    if not drives_verilator():
        raise ToolError(f"{NO_VERILATOR}; use the simulator icarus")
    from cocotb_tools import config

    main = config.share_dir / "lib" / "verilator" / "verilator.cpp"
    libraries = config.libs_dir
    return compile_model(
        {
            "public.vlt": _PUBLIC,
            **sources,
            "cocotb_main.h": main.read_text(),
            **own_sources("cocotb.cpp"),
        },
        output=BENCH_MODULE,
        verilator_flags=["--vpi"],
        # -Wl, would split the path at a comma.
        link_flags=[
            *("-Xlinker", "-rpath", "-Xlinker", str(libraries)),
            f"-L{libraries}",
            "-lcocotbvpi_verilator",
        ],
    ).parent


def _icarus(sources: Mapping[str, str]) -> Path:
    iverilog = tools.require("iverilog", "install Icarus Verilog (Debian: iverilog)")

    def build(folder: Path) -> None:
        progress.say("Compiling the gateware with Icarus")
        for name, text in {**sources, "options.f": "+timescale+1us/1us\n"}.items():
            (folder / name).write_text(text)
        command = [iverilog, "-g2012", "-f", "options.f", "-s", BENCH_MODULE, "-o", "sim.vvp"]
        tools.run("iverilog", [*command, *sources], folder)

    release = str(Path(iverilog).stat().st_mtime_ns)
    return cached("icarus", [iverilog, release, *sources, *sources.values()], build)

"""The command line: one module a command, each a thin layer over a function of the package."""

import gc
import io
import signal
import sys
import warnings
from typing import Annotated

import typer

from crossbuck.base import collector, guard, platforms, tools
from crossbuck.base.errors import CrossbuckError, ToolError
from crossbuck.cli import (
    build,
    calculations,
    capture,
    doctor,
    export,
    faults,
    monitor,
    new,
    plan,
    prove,
    replay,
    running_time,
    search,
    simulate,
    verify,
)

app = typer.Typer(
    help="""A digital twin and logic verifier for railway level crossings.

    \b
    Begin here:
      crossbuck new site             # write site.toml, a commented scenario
      crossbuck simulate site.toml   # run its trains, and check the safety rules
      crossbuck verify site.toml     # compare the gate logic with the twin
    """,
    epilog="Exit status: 0 all holds, 1 a check failed, 2 bad input, "
    "3 a tool is missing or failed, 130 interrupted.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    new.new,
    simulate.simulate,
    verify.verify,
    plan.plan,
    search.search,
    prove.prove,
    faults.faults,
    build.build,
    export.export,
    capture.capture,
    replay.replay,
    monitor.monitor,
    running_time.running_time,
    calculations.headway,
    calculations.capacity,
    calculations.speeds,
    doctor.doctor,
):
    # Left to itself, the list of commands cuts a long summary short.
    app.command(short_help=(command.__doc__ or "").partition(".")[0] + ".")(command)


def _version(asked: bool) -> None:
    if asked:
        print(f"crossbuck {tools.version('crossbuck')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Show the release and exit.")
    ] = False,
) -> None:
    pass


def _complain(message: object, *_: object) -> None:
    print("crossbuck:", *str(message).splitlines(), file=sys.stderr)


def main() -> None:
    gc.set_threshold(collector.RELAXED_THRESHOLD)
    warnings.showwarning = _complain  # type: ignore[assignment]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the locale
    # A CI job's time limit must unwind as Ctrl-C does, or the simulators would run on.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with guard.guarding():
            app(prog_name="crossbuck")
    except CrossbuckError as error:
        _complain(error)
        for advice in getattr(error, "__notes__", ()):
            print(advice, file=sys.stderr)
        sys.exit(error.exit_status)
    except ModuleNotFoundError as error:
        if error.name not in ("z3", "cocotb", "cocotb_tools"):  # Some platforms come without these.
            raise
        _complain(platforms.missing(error.name))
        sys.exit(ToolError.exit_status)
    except KeyboardInterrupt:
        sys.exit(130)

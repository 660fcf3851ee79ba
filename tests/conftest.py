import gc
import os
import shutil
import signal
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from crossbuck.base import collector
from crossbuck.cli import main
from crossbuck.simulation.engines.setup import Setup

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Otherwise the collector walks all the tests again and again, as netlists come and go."""
    gc.freeze()
    gc.set_threshold(collector.RELAXED_THRESHOLD)


def _unavailable(reason):
    """Skip on a developer's machine; in CI everything must be there."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public data, which lies beside the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        _unavailable("../shared/data is absent")
    return folder


@pytest.fixture(scope="session")
def need():
    """`need("iverilog")` gives the path of an optional program."""
    return lambda program: shutil.which(program) or _unavailable(f"{program} is not installed")


_sources_once = cache(Setup.sources)


@pytest.fixture
def sound_hdl(monkeypatch):
    """For tests that plant no bug in `hdl`: each design is elaborated once for them all."""
    monkeypatch.setattr(Setup, "sources", lambda setup, design: dict(_sources_once(setup, design)))


@dataclass
class Ran:
    status: int
    out: str
    err: str


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(folder, monkeypatch, capsys):
    """Runs the command in this process, so a traceback fails the test."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["crossbuck", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return Ran(stopped.value.code, *capsys.readouterr())

    handler = signal.getsignal(signal.SIGTERM)
    yield run
    signal.signal(signal.SIGTERM, handler)

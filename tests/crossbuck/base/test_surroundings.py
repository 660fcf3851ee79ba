"""The compiler, YoWASP and Dask, in surroundings that users have."""

import subprocess
import sys
from pathlib import Path

import pytest

from crossbuck import ToolError
from crossbuck.base import parallel, tools
from crossbuck.simulation.engines import verilator
from crossbuck.simulation.lanes import compiling


def script(path, text=""):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


def test_cxx_may_hold_arguments_or_a_space(folder, monkeypatch):
    wrapper, spaced = script(folder / "wrap"), script(folder / "my tools" / "cxx")
    for given, command in {
        "./wrap g++ -m64": (wrapper, "g++", "-m64"),
        "./wrap './my tools/cxx'": (wrapper, spaced),
        spaced: (spaced,),
        "absent g++": None,
    }.items():
        monkeypatch.setenv("CXX", given)
        assert tools.compiler() == command
    assert verilator.lacking()[0].endswith("(CXX is absent g++)")
    monkeypatch.setenv("CXX", "g++ 'open")
    with pytest.raises(ToolError, match=r"cannot read CXX .*quotation"):
        tools.compiler()


def test_every_build_gets_the_arguments_and_is_cached_by_them(folder, monkeypatch):
    monkeypatch.setenv("CROSSBUCK_CACHE", str(folder / "cache"))
    script(folder / "wrap", 'echo "$1" > given')
    built = []
    for argument in "-O0", "-O3":
        monkeypatch.setenv("CXX", f"./wrap {argument}")
        built += [verilator.runtime(), compiling.compile_lanes("kernel.cpp", []).parent]
    assert [(each / "given").read_text() for each in built] == ["-O0\n"] * 2 + ["-O3\n"] * 2


@pytest.fixture
def own_caches(folder, monkeypatch):
    monkeypatch.setenv("CROSSBUCK_CACHE", str(folder / "ours"))
    monkeypatch.setenv("YOWASP_CACHE_DIR", str(folder / "theirs"))
    Path("file").touch()


def test_a_yowasp_cache_that_cannot_be_written_is_named(own_caches, monkeypatch):
    monkeypatch.setenv("YOWASP_CACHE_DIR", "file/cache")
    with pytest.raises(ToolError, match=r"icepack cannot start: .*set YOWASP_CACHE_DIR"):
        tools.yowasp("icepack")


@pytest.mark.skipif(sys.platform != "linux", reason="XDG_CACHE_HOME is Linux's")
def test_without_a_home_yowasp_uses_our_cache_and_refills_it_under_the_lock(
    own_caches, folder, monkeypatch
):
    monkeypatch.delenv("YOWASP_CACHE_DIR")
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "file" / "cache"))
    tools.yowasp("icepack")
    Path("ours/yowasp").rename("cleared")
    tools.yowasp("icepack")
    assert list(Path("ours/yowasp").glob("*/icepack.wasm/*"))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_limit_on_address_space_is_named():
    limited = ["sh", "-c", 'ulimit -v 3000000; exec "$@"', "sh", *tools.yowasp("icepack"), "-h"]
    said = subprocess.run(limited, capture_output=True, text=True, check=False).stderr
    assert "ulimit -v" in tools.first_error(said)


def test_a_lost_scheduler_is_one_line(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "_CONNECT_S", 1)
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, processes=False, **options) as cluster:
        submit = distributed.Client.submit

        def submit_and_lose(*arguments, **keywords):
            future = submit(*arguments, **keywords)
            cluster.sync(cluster.scheduler.close)
            cluster.status = distributed.Status.closed  # or it would call the scheduler for 30 s
            return future

        monkeypatch.setattr(distributed.Client, "submit", submit_and_lose)
        with pytest.raises(ToolError, match=r"scheduler at .* was lost"):
            list(parallel.spread(abs, [(1,)], doing="", scheduler=cluster.scheduler_address))

from dataclasses import replace

import pytest

import crossbuck
from crossbuck.base import tools
from crossbuck.devices.reference import run_twin
from crossbuck.devices.scenario import load_scenario
from crossbuck.simulation.engines.setup import Setup

pytestmark = pytest.mark.usefixtures("sound_hdl")

# These hold the timing, the wait, the call and the first steps of the countdown.
OPENING_TICKS = 21_000


def trace(setup, path, ticks=None):
    device = load_scenario(path).device
    return setup.build(device.design).run(device, ticks or run_twin(device).ticks).trace


def test_cocotb_gives_the_native_trace(short):
    native = trace(Setup("native"), short)
    assert native["led2"].changes()
    assert trace(Setup("cocotb"), short) == native


def test_amaranth_gives_the_native_trace(short):
    native = trace(Setup("native"), short, OPENING_TICKS)
    assert len(native["led10"].changes()) == 2
    assert trace(Setup("amaranth"), short, OPENING_TICKS) == native


def test_skipping_idle_time_changes_nothing(short):
    """A long quiet start, and a train that stands while the timers run out."""
    short.write_text(
        short.read_text().replace("at_s = 0.5", "at_s = 60.0123").replace("= 90", "= 30")
        + "changes = [{at_m = 90, to_kmh = 0, accel_mps2 = 1},"
        + "{after_s = 70, to_kmh = 60, accel_mps2 = 0.5}]"
    )
    device = load_scenario(short).device
    skipping, ticks = Setup("native").build(device.design), run_twin(device).ticks
    assert skipping.skip_idle
    every_tick = replace(skipping, skip_idle=False)
    assert skipping.run(device, ticks).trace == every_tick.run(device, ticks).trace


def test_idle_time_is_really_skipped(short):
    """Ten days, tick by tick, would take many minutes."""
    ticks = 10 * 86_400 * 10_000
    assert trace(Setup("native"), short, ticks).waves == trace(Setup("native"), short).waves


def test_jobs_change_neither_results_nor_their_order(short, unsafe):
    one, two = (crossbuck.verify(short, unsafe, engine="native", jobs=n) for n in (1, 2))
    assert [(each.name, each.ok) for each in two.scenarios] == [("short", True), ("unsafe", False)]
    assert [replace(each, wall_s=0, scenario=None) for each in one.scenarios] == [
        replace(each, wall_s=0, scenario=None) for each in two.scenarios
    ]


def test_the_netlist_agrees_and_gives_the_trace_of_the_rtl(short):
    result = crossbuck.verify(short, engine="native", level="netlist")
    assert (result.ok, result.engine) == (True, "native, netlist")
    assert result.scenarios[0].gateware == trace(Setup("native"), short)
    assert "SB_LUT4" in Setup(level="netlist").sources(load_scenario(short).device.design)["core.v"]


def test_the_netlist_has_no_unknown_output_under_icarus(short, need):
    need("iverilog")
    gates = trace(Setup("cocotb", "icarus", "netlist"), short, OPENING_TICKS)
    assert gates == trace(Setup("native"), short, OPENING_TICKS)


@pytest.mark.campaign
def test_the_bundled_regression_agrees_at_netlist_level():
    result = crossbuck.verify(engine="native", level="netlist")
    assert {each.name: each.problems for each in result.scenarios if not each.ok} == {}


def test_idle_cycles_change_nothing_on_any_engine(short):
    busy = trace(Setup("native"), short, 7_000)
    short.write_text("idle_cycles = 2\n" + short.read_text())
    assert busy["t1_a_transit"].changes()
    for engine in "native", "cocotb", "amaranth":
        assert trace(Setup(engine), short, 7_000) == busy, engine


@pytest.mark.parametrize("engine", ["native", "cocotb"])
def test_a_build_uses_the_precompiled_header(engine, short, need, monkeypatch):
    """g++ passes over one that does not suit, in silence, and takes half as long again."""
    need("g++")
    monkeypatch.delenv("CXX", raising=False)
    run, sources, headers = tools.run, Setup.sources, []

    def only_listing_headers(name, command, folder, **options):
        if name != "c++":
            return run(name, command, folder, **options)
        headers.extend(run(name, [*command, "-H", "-fsyntax-only"], folder).stdout.splitlines())
        raise InterruptedError

    monkeypatch.setattr(tools, "run", only_listing_headers)
    monkeypatch.setattr(Setup, "sources", lambda *given: sources(*given) | {"never_built.v": ""})
    with pytest.raises(InterruptedError):
        Setup(engine).build(load_scenario(short).device.design)
    assert any(line.startswith("! ") and line.endswith(".gch") for line in headers)

"""Bench mode, from its buttons to its LEDs."""

import asyncio
from contextlib import closing

import pytest
from amaranth_boards.icebreaker import ICEBreakerPlatform

import crossbuck
from crossbuck.devices.crossing.demo import demo_design
from crossbuck.devices.design import Bus
from crossbuck.devices.reference import run_twin
from crossbuck.fpga import pinmap
from crossbuck.simulation.engines.native import NativeEngine
from crossbuck.simulation.engines.setup import Setup
from hdl.crossing.trains import ELEMENTS
from hdl.timebase import TICK_HZ
from twin.trace import Trace, Wave

DESIGN = demo_design(crossbuck.load_scenario({}).device)
GAINING = {"at_m": 997.75, "to_kmh": 130, "accel_mps2": 0.5}  # the first axle is at the inner head
TWINS = {
    "send_slow": {"speed_kmh": 60},
    "send_fast": {"speed_kmh": 120},
    "send_accelerating": {"speed_kmh": 60, "side": "B", "changes": [GAINING]},
}


def press(presses, end_s):
    """The outputs, with each button held for 0.2 s from its time."""
    inputs, outputs = Bus(DESIGN.pins, "in"), Bus(DESIGN.pins, "out")
    steps = []
    for time_s, button in presses:
        steps += [(0, time_s), (inputs.mask(button), time_s + 0.2)]
    trace = Trace({name: Wave() for name in outputs.widths}, end_s)

    async def run(engine):
        tick, levels = 0, 0
        for held, until_s in [*steps, (0, end_s)]:
            while (left := round(until_s * TICK_HZ) - tick) > 0:
                ran, new = await engine.run(held, left)
                tick += ran
                for name, value in outputs.changes(levels, new):
                    trace[name].record(tick / TICK_HZ, value)
                levels = new

    library = Setup("native").build(DESIGN).library
    with closing(NativeEngine(library, DESIGN.pins, skip_idle=False)) as engine:
        asyncio.run(run(engine))
    return trace


@pytest.mark.parametrize("button", TWINS)
def test_a_button_sends_the_train_that_the_twin_would(button):
    train = {"stock": "railcar", "at_s": 1, **TWINS[button]}
    twin = run_twin(crossbuck.load_scenario({"train": [train]}).device).trace
    trace = press([(1, button), (9, "send_fast")], 130)  # the second press comes while it is busy

    # The stand-in has no relay delays, and its track circuits end at the road.
    for name in [*(f"t1_{each}" for each in ELEMENTS), "warning", "led10", "arrow_a", "arrow_b"]:
        within_s = 0.011 if name.startswith("t1") else 0.7
        expected = [pytest.approx(each, abs=within_s) for each in twin[name].changes(0.9)]
        assert trace[name].changes(0.9) == expected, name
    assert trace["ready"].values == [1, 0, 1]
    assert trace["bar"].final == 0


def test_the_bar_counts_down_for_one_train_after_another():
    trace = press([(1, "send_fast"), (64, "send_slow")], 130)
    _, *warnings = trace["warning"].spans()
    assert [start_s for start_s, _ in warnings] == pytest.approx([1.2, 94.2], abs=0.2)
    for start_s, _ in warnings:
        for step, lit in enumerate(range(10, 0, -1)):
            seen = {trace["bar"].at(start_s + 3 * step + 1 + n / 10) for n in range(10)}
            assert seen == {2 ** (lit // 2) - 1, 2 ** ((lit + 1) // 2) - 1}


def test_the_map_has_the_snap_off_sections_buttons_and_leds():
    wires = pinmap.load("icebreaker", demo=True).wires
    parts = {(each.name, each.number): each.ios[0] for each in ICEBreakerPlatform.break_off_pmod}
    expected = {name: parts["button", n] for n, name in enumerate(TWINS, 1)}
    expected |= {f"bar[{n}]": parts["led", n + 2] for n in range(5)}
    for name, pins in expected.items():
        assert [wires[name].pin.replace("PMOD2.", "pmod_2:")] == pins.names
        assert wires[name].pad.active_low == pins.invert


def test_it_builds_with_the_log_and_meets_timing(tmp_path):
    result = crossbuck.build(demo=True, out=tmp_path)
    assert (result.pins, result.event_log) == (10, True)
    assert result.fmax_mhz >= 12


@pytest.mark.parametrize(
    ("site", "board", "message"),
    [
        ({}, "icestick", "icestick lacks the buttons for bench mode; use --board icebreaker"),
        ({"policy": "guarded"}, "icebreaker", 'cannot serve a site with policy = "guarded"'),
        ({"tracks": 2}, "icebreaker", "with tracks = 2"),
        ({"channels": 2}, "icebreaker", "with channels = 2"),
        ({"detection": "point-detector"}, "icebreaker", "with detection"),
    ],
)
def test_what_it_cannot_serve_is_refused(site, board, message, tmp_path):
    with pytest.raises(crossbuck.InputError, match=message):
        crossbuck.build({"site": site}, board=board, demo=True, out=tmp_path)

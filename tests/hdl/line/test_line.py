"""What the block suite's traffic never does to the cores."""

import pytest
from amaranth.sim import Simulator

from hdl.line.automatic import AutomaticCore
from hdl.line.instruments import InstrumentsCore


def outputs(core, *steps):
    """The outputs after each step, which changes some inputs. At first all inputs are open."""
    seen = []

    async def bench(ctx):
        ctx.set(core.tick, 1)
        for step in steps:
            for name, level in step.items():
                ctx.set(core.port(name), level)
            await ctx.tick().repeat(10)
            seen.append(
                {n: ctx.get(core.port(n)) for n, p in core.pins.items() if p.direction == "out"}
            )

    sim = Simulator(core)
    sim.add_clock(1e-4)
    sim.add_testbench(bench)
    sim.run()
    return seen


def sound(core):
    return {name: 1 for name, port in core.pins.items() if port.direction == "in"}


@pytest.mark.parametrize(
    ("lost", "aspects"),
    [
        ("track3", [2, 1, 0, 3]),
        ("code_a3", [2, 1, 0, 3]),
        ("lamp_a3", [1, 0, 0, 3]),
        ("exit_a", [3, 3, 2, 1]),
    ],
)
def test_an_open_input_restricts(lost, aspects):
    core = AutomaticCore(aspects=4)
    seen = outputs(core, {}, sound(core), {lost: 0})
    assert [list(each.values()) for each in seen] == [[0] * 4, [3] * 4, aspects]


def test_a_line_that_is_occupied_at_power_up_is_given_to_neither_end():
    core = AutomaticCore(single=True)
    occupied, empty = outputs(core, sound(core) | {"track2": 0}, {"track2": 1})
    assert not any(occupied.values())
    assert {name[7] for name, aspect in empty.items() if aspect} == {"a"}


def test_two_agreements_at_once_release_no_token():
    core = InstrumentsCore(token=True)
    seen = outputs(core, sound(core), {"offer_a": 0}, {"offer_a": 1}, {"tokens_home": 0})
    assert [list(each.values()) for each in seen] == [[0, 0], [0, 1], [0, 1], [0, 0]]

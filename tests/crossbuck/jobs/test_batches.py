from dataclasses import replace

import pytest

import crossbuck
from crossbuck.devices.bench import Bench
from crossbuck.devices.reference import run_twin
from crossbuck.fpga.user.logic import read_logic
from crossbuck.simulation.engines.setup import Setup


def test_scenarios_that_share_a_simulator_each_start_from_power_on():
    """The first is cut off with its train in the site, and has idle cycles."""
    train = {"stock": "railcar", "speed_kmh": 130, "at_s": 0.5}
    first, second = (
        crossbuck.load_scenario({"train": [train], "idle_cycles": cycles}).device
        for cycles in (2, 0)
    )
    jobs = [(first, 20_000), (second, run_twin(second).ticks), (first, 20_000)]
    runs = Setup().build(first.design).run_all(jobs)
    native = Setup("native").build(first.design)
    assert [each.trace for each in runs] == [native.run(*job).trace for job in jobs]


@pytest.mark.parametrize(
    "logic",
    [
        "reg fell = 0; always @(negedge tick) fell <= 1; assign led1 = fell;",
        "reg q = 0; always @(posedge clk) if ($time % 7000 == 50) q <= $random; assign led1 = q;",
        "integer seed = 5; reg q = 0; assign led1 = q;"
        "always @(posedge clk) if ($time % 7000 == 50) q <= $random(seed);",
    ],
    ids=["no-reset", "time-and-random", "seeded-random"],
)
def test_a_users_logic_gives_one_trace_whatever_ran_before_and_on_either_engine(logic, short):
    core = crossbuck.export(short, out="mine.v")
    core.write_text(core.read_text().replace("assign led1 = leds[0];", logic))
    plain = read_logic(core, None, None, None, None).fit(crossbuck.load_scenario(short)).device
    idling = replace(plain, bench=Bench(idle_cycles=2))
    jobs = [(idling, 2000), (plain, 2000)] * 2
    cocotb, native = (Setup(e, foreign=True).build(plain.under_test) for e in ("cocotb", "native"))
    runs = cocotb.run_all(jobs) if cocotb.strides else [cocotb.run(*job) for job in jobs[:2]] * 2
    assert [each.trace for each in runs] == [native.run(*job).trace for job in jobs]
    assert runs[0].trace["led1"] != runs[1].trace["led1"]


@pytest.mark.parametrize("engine", ["native", "cocotb"])
def test_an_asynchronous_reset_sees_its_first_edge(engine, short):
    """The reset holds this register's clock still, so only the edge can set it."""
    logic = """
        reg half, sound;
        always @(posedge clk or posedge rst) half <= rst ? 0 : !half;
        always @(posedge half or posedge rst) if (rst) sound <= 1; else if (feed_b) sound <= 0;
        assign led1 = leds[0] & sound;
    """
    core = crossbuck.export(short, out="mine.v")
    core.write_text(core.read_text().replace("assign led1 = leds[0];", logic))
    assert crossbuck.verify(short, short, rtl=core, engine=engine, jobs=1)

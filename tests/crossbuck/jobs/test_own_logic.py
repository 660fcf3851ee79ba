"""Blocks, `--rules-only`, and a user's logic under `prove` and `faults`."""

from pathlib import Path

import pytest

import crossbuck

SITE = {"approach_m": 100, "line_speed_kmh": 60, "warning_s": 3, "min_warning_s": 2}
SITE |= {"crossing_class": 2}
SCENARIO = {"site": SITE, "train": [{"stock": "railcar", "speed_kmh": 50, "at_s": 1}]}
# It warns from any wheel that comes in, for HOLD ticks. Its reset is asynchronous.
BLUNT = """
module blunt #(HOLD = 120000) (input clk, rst, tick, output t1_axc, t1_bxc,
    input t1_a1_outer_far, t1_a1_outer_near, t1_b1_outer_far, t1_b1_outer_near);
  side #(HOLD) a(clk, rst, tick, t1_a1_outer_far, t1_a1_outer_near, t1_axc);
  side #(HOLD) b(clk, rst, tick, t1_b1_outer_far, t1_b1_outer_near, t1_bxc);
endmodule
module side #(HOLD = 1) (input clk, rst, tick, far, near, output reg clear);
  reg [23:0] left; reg [2:0] far_alone;
  always @(posedge clk or posedge rst)
    if (rst) {left, far_alone, clear} <= 0;
    else if (tick) begin
      far_alone <= {far_alone, far && !near};
      left <= &far_alone && near ? HOLD : left - (left != 0);
      clear <= left == 0;
    end
endmodule
"""
UNUSED = [f"t1_{side}1_inner_{end}" for side in "ab" for end in ("far", "near")]


@pytest.fixture
def blunt(folder):
    Path("blunt.v").write_text(BLUNT)
    Path("ports.toml").write_text("[ports]\n" + "".join(f'{name} = ""\n' for name in UNUSED))
    return {"rtl": "blunt.v", "ports": "ports.toml", "block": "controller", "jobs": 1}


@pytest.mark.parametrize(
    ("block", "compared"),
    [("display", "led10"), ("axle-counter", "t1_a_transit"), ("controller", "warning")],
)
def test_each_exported_block_passes_strictly_with_the_twin_for_the_rest(block, compared, folder):
    crossbuck.export(SCENARIO, block=block, out="b.v")
    noise = [{"pin": pin, "at_s": 0.5, "for_s": 1e-4} for pin in ("feed_a", "t1_a1_outer_far")]
    result = crossbuck.verify(
        SCENARIO | {"glitch": noise}, rtl="b.v", block=block, strict=True, engine="native"
    )
    assert result, result.scenarios[0].problems
    assert result.margins[compared].edges and not set(result.stood_in) & set(result.margins)
    assert result.scenarios[0].trains[0].warning_s == pytest.approx(2.76, abs=0.02)
    assert ("warning" in result.margins) == (block == "controller")


@pytest.mark.parametrize(
    ("site", "block", "message"),
    [
        ({}, "dispaly", "did you mean display"),
        ({"policy": "guarded"}, "display", "no pins of its own"),
        ({"channels": 2}, "axle-counter", "a part of one channel"),
    ],
)
def test_a_block_that_the_site_lacks_is_refused(site, block, message, folder):
    with pytest.raises(crossbuck.InputError, match=message):
        crossbuck.export({"site": site}, block=block, out="b.v")


def test_rules_only_passes_a_safe_controller_that_disagrees(blunt):
    assert not crossbuck.verify(SCENARIO, **blunt, engine="native")
    result = crossbuck.verify(SCENARIO, **blunt, rules_only=True, random=12)
    assert [each.problems for each in result.scenarios if not each] == []
    assert {each.agrees for each in result.scenarios} == {None}
    assert result.exercised == "12 trains, judged by the safety rules alone"


@pytest.mark.parametrize(("hold", "rule"), [(0, "min-warning"), (9_000_000, "road-reopens")])
def test_rules_only_fails_one_that_never_warns_or_never_opens(hold, rule, blunt):
    result = crossbuck.verify(SCENARIO, **blunt, params={"HOLD": hold}, rules_only=True, random=3)
    assert any(rule in line for each in result.scenarios for line in each.problems)


def test_prove_says_what_is_proved_bounded_or_failed(blunt):
    result = crossbuck.prove(SCENARIO, **blunt, params={"HOLD": 5}, waves="w")
    found = {each.name: each for each in result.properties}
    assert (result.ok, found["outputs-wait-for-the-tick"].status) == (False, "proved")
    assert found["a-call-lasts"].status == found["a-fast-wheel-calls"].status == "failed"
    waves = crossbuck.capture(found["a-call-lasts"].waves).to_json()["channels"]
    edges = {each["name"]: each["edges"] for each in waves}
    assert max(edges["t1_axc"], edges["t1_bxc"]) == 3  # up, down, and up too soon


def test_faults_agree_with_verilator_on_logic_with_an_asynchronous_reset(blunt):
    options = {**blunt, "sample": 60, "pairs": 0, "cross_check": 6}
    with pytest.raises(crossbuck.CrossbuckError, match="disagrees even without a fault"):
        crossbuck.faults(SCENARIO, **options)
    result = crossbuck.faults(SCENARIO, **options, rules_only=True)
    assert result.checked == 6 and result.dangerous
    assert any(str(each.register_source).startswith("blunt.v:") for each in result.dangerous)


@pytest.mark.parametrize(
    ("new", "message"),
    [("negedge clk or", "falling edge at blunt.v:9"), ("posedge far or", "another clock")],
)
def test_a_second_clock_is_refused_by_a_proof(new, message, blunt):
    Path("blunt.v").write_text(BLUNT.replace("posedge clk or", new))
    with pytest.raises(crossbuck.InputError, match=message):
        crossbuck.prove(SCENARIO, **blunt)


@pytest.mark.campaign
def test_our_export_is_proved_at_its_ports_but_for_the_long_timer(folder):
    for site, bounded in ({}, ["a-call-lasts"]), ({"policy": "guarded"}, []):
        crossbuck.export({"site": site}, out="core.v")
        result = crossbuck.prove({"site": site}, rtl="core.v")
        assert [each.name for each in result.properties if not each.ok] == bounded
        assert result

"""The crossing's properties are proved, and each one notices a design that breaks it."""

import pytest

import crossbuck
from crossbuck.devices.design import Design
from crossbuck.jobs.prove.induction import settle
from hdl.counters import Timer, UpDown
from hdl.crossing.approach import Approach
from hdl.crossing.core import CrossingCore
from hdl.crossing.display import Display
from hdl.heads import Head
from hdl.properties.contract import Contract
from hdl.properties.crossing.counting import Counting
from hdl.properties.crossing.display import Countdown, Isolation
from hdl.properties.crossing.relay import Relay
from hdl.properties.crossing.timing import Timing
from tests.planting import edit

# Property: its specification, the status it must get, and an edit of one component's `elaborate`.
# A fault that lies beyond the search from reset gives `bounded`.
BROKEN = {
    "nothing-changes-without-a-tick": (
        Contract, "failed", CrossingCore, "EnableInserter(self.tick)(m)", "m"
    ),
    "reset-makes-outputs-safe": (
        Contract, "failed", CrossingCore, "eq(display.arrow_a)", "eq(self.feed_a)"
    ),
    "reset-means-warn": (
        Relay, "failed", Approach, "self.proved_free & ~self.hold", "~self.hold"
    ),
    "a-call-holds-for-10-s": (
        Relay, "failed", Timer, "self.left - 1", "0"
    ),
    "only-a-call-drops-the-relay": (
        Relay, "failed", Approach, "& ~self.hold.running", "& ~self.hold.running & ~covered"
    ),
    "an-open-input-warns": (
        Relay, "bounded", Head, "inputs.level.any()", "inputs.level.all()"
    ),
    "a-leaving-train-starts-nothing": (
        Timing, "failed", Approach, "outer.inward | inner.inward", "outer.inward | inner.outward"
    ),
    "the-warning-is-in-time": (
        Timing, "bounded", Approach, "credit > self.threshold", "credit >= self.threshold"
    ),
    "the-warning-is-not-early": (
        Timing, "bounded", Approach, "> self.threshold", "> self.threshold + 1"
    ),
    "a-slow-train-is-called": (
        Timing, "bounded", Approach, ">= self.longest", "> self.longest"
    ),
    "a-second-train-is-called": (
        Timing, "bounded", Approach, "(self.phase == Phase.IDLE) & ", ""
    ),
    "the-prediction-never-wraps": (
        Timing, "bounded", Approach, " | (self.elapsed >= self.longest)", ""
    ),
    "a-rocking-wheel-never-miscounts": (
        Counting, "failed", Head, "(inputs.level == _FAR_ONLY)", "0"
    ),
    "no-counter-wraps": (
        Counting, "failed", UpDown, "self.next.eq(0)", "self.next.eq(total)"
    ),
    "leds-only-go-out": (
        Countdown, "failed", Display, "flip_flop.q & powered",
        "flip_flop.q & powered & (self.feed_a | (flip_flop is self.flip_flops[0]))",
    ),
    "the-last-led-stays-lit": (
        Countdown, "failed", Display, "[Const(0), ", "[timer.out, "
    ),
    "dark-without-power": (
        Countdown, "failed", Display, "flip_flop.q & powered", "flip_flop.q"
    ),
    "the-display-cannot-affect-the-warning": (
        Isolation, "failed", CrossingCore, "approach).clear)", "approach).clear | self.led1)"
    ),
}  # fmt: skip

# The rest take longer, and run with the campaigns.
QUICK = {
    "nothing-changes-without-a-tick",
    "reset-means-warn",
    "the-warning-is-in-time",
    "dark-without-power",
    "the-display-cannot-affect-the-warning",
}


def assert_all_proved(result):
    assert result.ok
    assert {verdict.status for verdict in (*result.properties, *result.invariants)} == {"proved"}


def test_the_papers_site_is_proved_and_each_property_has_a_broken_design():
    result = crossbuck.prove(jobs=1)
    assert_all_proved(result)
    assert {verdict.name for verdict in result.properties} == set(BROKEN)


def test_fixed_distance_is_proved():
    verdicts = settle(Design.of(CrossingCore, fixed_time=False), Timing, "t1_b")
    assert all(verdict.ok and verdict.status == "proved" for verdict in verdicts)


@pytest.mark.campaign
def test_fixed_distance_must_call_at_the_inner_head(monkeypatch):
    design = Design.of(CrossingCore, fixed_time=False)
    edit(
        monkeypatch,
        Approach.elaborate,
        "(self.elapsed < self.shortest) | (not self.fixed_time)",
        "0",
    )
    failed = [v.name for v in settle(design, Timing, "t1_b") if v.status == "failed"]
    assert "the-warning-is-in-time" in failed


@pytest.mark.campaign
@pytest.mark.parametrize(
    "site",
    [
        {"tracks": 2},
        {"tracks": 2, "policy": "fixed-distance"},
        {"tracks": 2, "approach_m": 2999.7, "head_spacing_m": 2.9371},
        {"approach_m": 10, "head_spacing_m": 1.5, "warning_s": 300},
        {"approach_m": 3000, "head_spacing_m": 1.5, "warning_s": 1, "min_warning_s": 1},
    ],
    ids=str,
)
def test_other_sites_are_proved(site):
    assert_all_proved(crossbuck.prove({"site": site}))


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.campaign] * (n not in QUICK)) for n in BROKEN]
)
@pytest.mark.usefixtures("no_covers")
def test_a_broken_design_is_not_proved(name, monkeypatch):
    specification, status, component, old, new = BROKEN[name]
    edit(monkeypatch, component.elaborate, old, new)
    verdicts = settle(Design.of(CrossingCore), specification, "t1_a")
    verdict = next(verdict for verdict in verdicts if verdict.name == name)
    assert verdict.status == status
    assert "t1_a" in verdict.waves.read_text()

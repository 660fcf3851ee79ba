"""The lanes give the closed loop's trace, tick for tick, and a campaign in them finds a bug."""

from dataclasses import replace

import pytest

import crossbuck
from crossbuck.jobs.verify import in_lanes, random_traffic
from crossbuck.jobs.verify.random_traffic import Campaigner
from crossbuck.report.junit import write_junit
from crossbuck.simulation.engines.setup import Setup
from crossbuck.simulation.lanes.player import Lanes, replay
from crossbuck.simulation.results import Campaign, Result, Unlisted
from hdl.crossing.guarded.core import GuardedCore
from hdl.crossing.guarded.track import Track
from tests.planting import edit

SITE = {"policy": "guarded", "approach_m": 80, "line_speed_kmh": 40, "max_accel_mps2": 2}
SITE |= {"warning_s": 6, "min_warning_s": 5, "crossing_class": 2}


@pytest.fixture
def small(monkeypatch):
    """Even a few trains go in the lanes, and only the first cases are listed."""
    monkeypatch.setattr(random_traffic, "LEAST_TRAINS_IN_LANES", 1)
    monkeypatch.setattr(random_traffic, "CASES_LISTED", 3)
    in_lanes.lanes_of.cache_clear()
    yield
    in_lanes.lanes_of.cache_clear()


def test_the_lanes_give_the_trace_of_the_closed_loop():
    """Among the cases are resets, glitches and idle cycles. Each lane takes several in turn."""
    site = crossbuck.load_scenario({"site": SITE})
    model = Setup("native").build(site.device.design)
    scenarios = [Campaigner(site, model, None).draw(3, number, 1) for number in range(1, 19)]
    tapes = [in_lanes._record(each)[1] for each in scenarios]
    cut_short = [
        replace(t, toggles=t.toggles[t.toggles >> 24 < t.lead + 9000], ticks=9000) for t in tapes
    ]
    longer = [replace(cut_short[n % 18], ticks=9001) for n in range(512)]
    played = list(Lanes.of(site.device.design).play([*tapes, *cut_short, *longer]))
    for number, (scenario, tape) in enumerate(zip(scenarios * 2, tapes + cut_short, strict=True)):
        expected = model.run(scenario.device, tape.ticks).trace
        assert replay(scenario.device, tape, played[number]).trace == expected, number
        lean = replay(scenario.device.without_wheels, tape, played[number]).trace
        differing = [name for name in expected.waves if lean[name] != expected[name]]
        assert all(name.endswith(("_far", "_near")) for name in differing), number


def test_a_campaign_counts_what_it_does_not_list(small, cli, folder):
    result = crossbuck.verify({"site": SITE}, random=12, jobs=1)
    assert result.ok
    assert result.random.lanes
    assert len(result.scenarios) == 3
    assert result.exercised.startswith("12 trains")
    write_junit(result, folder / "junit.xml")
    assert f'"{result.unlisted.scenarios} more random' in (folder / "junit.xml").read_text()
    assert result.to_json()["random"]["unlisted"]["scenarios"] == result.unlisted.scenarios > 0


def test_an_unlisted_scenario_keeps_its_caveat(short):
    [plain] = crossbuck.simulate(short).scenarios
    odd = Unlisted.of(replace(plain, caveats=["a doubt"]))
    campaign = Campaign(seed=1, trains=3, coverage={}, shrunk=None, unlisted=odd + odd)
    assert Result([plain], random=campaign).caveats == ["a random sample", "a doubt"]


@pytest.mark.campaign
def test_a_failure_in_the_lanes_is_confirmed_in_the_closed_loop(small, monkeypatch, folder):
    edit(monkeypatch, Track.elaborate, "on_road | (may_return & free).any()", "on_road")
    result = crossbuck.verify({"site": SITE}, random=6, jobs=1)
    failed = [each for each in result.scenarios if not each.ok]
    assert failed
    assert not any("passes in the closed loop" in note for each in failed for note in each.notes)
    assert result.random.shrunk.exists()


@pytest.mark.campaign
def test_logic_that_moves_without_a_tick_is_kept_out_of_the_lanes(monkeypatch):
    edit(monkeypatch, GuardedCore.elaborate, "EnableInserter(self.tick)(m)", "m")
    assert Lanes.of(crossbuck.load_scenario({"site": SITE}).device.design) is None

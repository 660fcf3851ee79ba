import json
import re
import shutil
import socket
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from math import comb
from pathlib import Path
from random import Random

import pytest

import crossbuck
from crossbuck.base import cache
from crossbuck.devices.design import Bus
from crossbuck.jobs.faults import campaign
from crossbuck.jobs.faults.batch import run_drifts, run_faults
from crossbuck.jobs.faults.drift import Drift, drifts
from crossbuck.jobs.faults.job import prepare, with_traffic
from crossbuck.jobs.faults.model import Effect, target_of
from crossbuck.jobs.faults.saboteur import Sabotaged
from crossbuck.jobs.faults.trial import Deviation
from crossbuck.simulation.lanes.kernel import Kernel
from twin.trace import Wave

SITE = {"approach_m": 100, "warning_s": 3, "min_warning_s": 2, "crossing_class": 2}
TRAIN = {"name": "local", "stock": "railcar", "at_s": 0.5, "speed_kmh": 90}
SINGLE = {"site": SITE, "train": [TRAIN]}
DUPLEX = {"site": {**SITE, "channels": 2}, "train": [{**TRAIN, "speed_kmh": 70}]}
GUARDED = {"policy": "guarded", "line_speed_kmh": 60}


class Bench:
    """Every fault of one scenario's netlist, with the kernel's verdict."""

    def __init__(self, scenario):
        self.target, [self.trial] = prepare([crossbuck.load_scenario(scenario)])
        self.every = list(self.target.faults([self.trial.ticks], upsets=1, seed=1))
        self.faults = [fault for fault in self.every if not fault.timebase]
        self.verdicts = self.run(self.target.kernel, self.faults)

    def run(self, kernel, faults):
        groups = defaultdict(list)
        for fault in faults:
            groups[self.target.idle_cycles((fault,))].append((fault,))
        return {
            fault: verdict
            for group in groups.values()
            for (fault,), verdict in zip(group, run_faults(self.trial, group, kernel), strict=True)
        }

    def of(self, name):
        return self.verdicts[self.target.parse(name)[0]]

    def sample(self, each):
        """So many of each class, for each kind of fault."""
        groups = defaultdict(list)
        for fault in Random(1).sample(self.faults, len(self.faults)):
            groups[
                self.verdicts[fault].effect, fault.kind, self.target.idle_cycles((fault,))
            ].append(fault)
        return [fault for group in groups.values() for fault in group[:each]]

    def check_on_verilator(self, faults):
        singly = [(fault,) for fault in faults]
        alone = Sabotaged.compile(self.target, singly).verdicts(self.trial, singly)
        for fault, verdict in zip(faults, alone, strict=True):
            expected, name = self.verdicts[fault], self.target.name(fault)
            assert (verdict.effect, verdict.flagged) == (expected.effect, expected.flagged), name
            assert verdict.time_s == pytest.approx(expected.time_s, abs=0.001), name


@pytest.fixture(scope="module")
def bench():
    return Bench(SINGLE)


@pytest.fixture(scope="module")
def single():
    return crossbuck.faults(SINGLE, upsets=1, jobs=1)


@pytest.fixture
def no_verdicts(bench, tmp_path, monkeypatch):
    """A cache with the builds in it and no finished job. Returns the folder that jobs go to."""
    mine = tmp_path / "cache"
    mine.mkdir()
    for kind in cache.root().iterdir():
        if kind.name != "faults":
            (mine / kind.name).symlink_to(kind)
    monkeypatch.setenv("CROSSBUCK_CACHE", str(mine))
    return mine / "faults"


def test_verdicts_are_those_of_verilator(bench):
    sample = bench.sample(2)
    # One fixed-time channel has no fault output.
    assert {bench.verdicts[f].effect for f in sample} == set(Effect) - {Effect.DANGEROUS_FLAGGED}
    bench.check_on_verilator(sample)


@pytest.mark.campaign
def test_verdicts_are_those_of_verilator_in_all_five_classes():
    bench = Bench({"site": SITE | GUARDED, "train": [{**TRAIN, "speed_kmh": 50}]})
    sample = bench.sample(3)
    assert {bench.verdicts[fault].effect for fault in sample} == set(Effect)
    bench.check_on_verilator(sample)


def test_the_portable_path_gives_the_same_verdicts(bench, monkeypatch):
    monkeypatch.setenv("CROSSBUCK_PORTABLE", "1")
    portable = Kernel(bench.target.core, Bus(bench.target.design.pins, "in").widths)
    sample = bench.sample(30)
    assert portable.room == 127 < len(sample)
    assert bench.run(portable, sample) == {fault: bench.verdicts[fault] for fault in sample}


def test_one_channel_has_dangerous_faults_with_their_source(single):
    assert not single.ok
    assert single.faults == 2 * single.cells + single.flip_flops
    assert single.classes["dangerous-unflagged"] == len(single.dangerous) > 0
    for fault in single.dangerous:
        if re.match(r"pin\.|shell\.\w+_level", fault.name):
            continue
        path, line = (fault.source or fault.register_source).split(":")
        assert (Path(__file__).parents[3] / path).read_text().splitlines()[int(line) - 1].strip()


def test_a_replay_shows_the_disagreement_with_waves(single, cli, short):
    name = next(each.name for each in single.dangerous if "stuck" in each.name)
    ran = cli("faults", short, "--replay", name, "--waves", "waves", "--json")
    scenario = next(each for each in json.loads(ran.out)["scenarios"] if each["disagreement"])
    assert ran.status == 1
    assert "$enddefinitions" in Path(scenario["waves"]).read_text()


def test_a_duplex_sample_has_no_dangerous_fault():
    result = crossbuck.faults(DUPLEX, sample=250, pairs=0, jobs=1)
    assert (result.faults, result.channels, result.dangerous) == (250, 2, [])
    assert result.flagged > 0


def test_every_fault_of_a_duplex_timebase_is_harmless_or_holds_the_reset():
    target = target_of(crossbuck.load_scenario(DUPLEX).device.design)
    faults = [fault for fault in target.faults([100], upsets=1, seed=1) if fault.timebase]
    found = {(drift.rate, drift.reset) for drift in drifts(target, faults)}
    assert found == {(1, "never"), (1, "held")}
    [stuck] = drifts(target, target.parse("shell.phase[10]:stuck-at-1"))
    assert stuck.reset == "held"


@pytest.mark.campaign
def test_duplex_guarded_has_none_dangerous_and_unflagged():
    site = {"policy": "guarded", "channels": 2, "read_back": True, "setting_back_kmh": 25}
    result = crossbuck.faults({"site": site}, cross_check=20)
    assert [fault.name for fault in result.dangerous if not fault.flagged] == []
    assert result


def test_no_fault_of_the_display_touches_the_warning(bench):
    netlist, safety = bench.target.core, bench.trial.safety

    def cone(pins):
        return {cell.output for cell in netlist.cone(n for p in pins for n in netlist.outputs[p])}

    display = cone(safety.shown) - cone(safety.vital)
    effects = {verdict.effect for fault, verdict in bench.verdicts.items() if fault.net in display}
    assert effects == {Effect.NO_EFFECT, Effect.DISPLAY_ONLY}


def test_no_relay_fault_in_the_displays_feed_touches_the_warning(single):
    feed = [part for part in single.relays if re.search(r"feed|(SLR|CSR)( coil|$)", part.name)]
    assert {part.effect for part in feed} == {"no-effect", "display-only"}


def test_relay_faults_name_their_rules(single):
    parts = {part.name: part for part in single.relays}
    assert parts["R1 coil open"].effect == "safe"
    assert "road-reopens" in parts["R1 coil open"].rules
    assert parts["t1_AXC front welded, in t1_APR"].effect == "dangerous-unflagged"
    assert "min-warning" in parts["t1_AXC front welded, in t1_APR"].rules
    assert all(part.rules for part in single.relays if part.effect.startswith("dangerous"))


def test_names_are_unique_and_parse_back(bench):
    names = {bench.target.name(fault): fault for fault in bench.every}
    assert len(names) == len(bench.every)
    for name, fault in names.items():
        assert bench.target.parse(name) == (replace(fault, scenario=None),)


def test_an_interrupted_campaign_resumes(no_verdicts, monkeypatch):
    monkeypatch.setattr(campaign, "FAULTS_A_JOB", 10)
    done, interrupt_after = [], [2]

    def counted(trial, faults):
        if len(done) in interrupt_after:
            raise KeyboardInterrupt
        done.append((trial.scenario.name, *faults))
        return run_faults(trial, faults)

    monkeypatch.setattr(campaign, "run_faults", counted)
    with pytest.raises(KeyboardInterrupt):
        crossbuck.faults(SINGLE, sample=25, pairs=0, jobs=1)
    interrupt_after.clear()
    resumed, jobs = crossbuck.faults(SINGLE, sample=25, pairs=0, jobs=1), len(done)
    assert jobs == len(set(done)) > 2
    shutil.rmtree(no_verdicts)
    whole = crossbuck.faults(SINGLE, sample=25, pairs=0, jobs=1)
    assert len(done) == 2 * jobs
    assert replace(resumed, wall_s=0) == replace(whole, wall_s=0)


def test_the_pins_the_shell_and_the_enable_are_failed_too(single, bench):
    names = {fault.name for fault in single.dangerous}
    assert names >= {
        "pin.t1_a1_inner_near:stuck-at-0",
        "shell.t1_axc_level:stuck-at-1",
        "shell.phase[10]:stuck-at-1",
        "shell.tick:stuck-at-0",
    }
    # With a tick on every cycle, an enable that is stuck high would change nothing.
    enables = [fault for fault in bench.faults if bench.target.idle_cycles((fault,))]
    at_1 = [(fault,) for fault in enables if fault.kind == "stuck-at-1"]
    strikes = [[fault.strike(bench.trial.lead_ticks)] for (fault,) in at_1]
    kernel = bench.target.kernel
    sound, *lanes = kernel.run(bench.trial.steps, strikes, kernel.watches(["t1_axc", "led2"]))
    hidden = [fault for (fault,), lane in zip(at_1, lanes, strict=True) if lane == sound]
    assert any(bench.verdicts[fault].effect != Effect.NO_EFFECT for fault in hidden)


@pytest.mark.parametrize(
    ("name", "drift"),
    [
        ("shell.phase[10]:stuck-at-1", Drift(Fraction(1200, 176))),
        ("shell.phase[0]:stuck-at-1", Drift(Fraction(2))),
        ("shell.tick:stuck-at-0", Drift(Fraction(0))),
        ("shell.tick:stuck-at-1", Drift(Fraction(1200))),
        ("shell.running:stuck-at-0", Drift(reset="held")),
        ("shell.running:stuck-at-1", Drift()),
        ("shell.running:upset@1", Drift(reset="once", at_tick=10_000)),
    ],
)
def test_a_fault_of_the_timebase_is_worked_out_and_replayed_alike(name, drift, bench):
    faults = bench.target.parse(name)
    assert drifts(bench.target, faults) == [drift]
    if drift.rate < 100:
        sabotaged = Sabotaged.compile(bench.target, [faults])
        [alone] = sabotaged.verdicts(bench.trial, [faults])
        [in_lanes] = run_drifts(bench.trial, [drift])
        assert alone.effect == in_lanes.effect
        assert alone.time_s == pytest.approx(in_lanes.time_s, abs=0.001)


@pytest.mark.parametrize(
    ("tables", "names"),
    [
        ({}, ["s-t1-a", "s-t1-b"]),
        ({"train": [TRAIN]}, ["s", "s-t1-b"]),
        ({"train": [TRAIN, {**TRAIN, "name": "back", "side": "B", "at_s": 60}]}, ["s"]),
        ({"action": [{"kind": "test-switch", "at_s": 1}]}, ["s", "s-t1-a", "s-t1-b"]),
        ({"train": [TRAIN], "fault": [{"kind": "power-loss"}]}, ["s", "s-t1-a", "s-t1-b"]),
        ({"train": [{**TRAIN, "speed_kmh": 0}]}, ["s", "s-t1-a", "s-t1-b"]),
    ],
)
def test_traffic_is_added_for_each_side_that_the_file_leaves_out(tables, names):
    scenarios = with_traffic([crossbuck.load_scenario({"site": SITE, **tables}, name="s")])
    assert [each.name for each in scenarios] == names
    assert all(each.device.covers for each in scenarios if each.name != "s")


@pytest.mark.parametrize(
    ("short_s", "flag_s", "effect"),
    [
        (1.6, (1.0, 99), Effect.DANGEROUS_FLAGGED),
        (1.6, (2.4, 99), Effect.DANGEROUS_FLAGGED),  # The train, due at 4.5 s, still gets its 2 s.
        (1.6, (2.7, 99), Effect.DANGEROUS_UNFLAGGED),
        (1.6, (0.5, 1.0), Effect.DANGEROUS_UNFLAGGED),  # It has gone again.
        (4.8, (4.9, 99), Effect.DANGEROUS_UNFLAGGED),  # The train is on the road.
    ],
)
def test_a_flag_counts_only_if_it_comes_in_time(short_s, flag_s, effect, bench):
    trial = replace(bench.trial)
    vars(trial)["safety"] = replace(trial.safety, flags=["flag"])
    verdict = trial.verdict(
        Deviation([short_s], False),
        {"flag": Wave()},
        {"flag": Wave(0, list(flag_s), [1, 0])},
        shown_differs=False,
    )
    assert (verdict.effect, verdict.flagged) == (effect, True)


def test_latent_faults_are_counted_and_a_second_is_tried_on_top(single, bench):
    assert 0 < single.not_exercised < single.latent < single.classes["no-effect"]
    assert single.pairs == 511
    # A dead outer head is made up for, since the inner one then calls at once.
    pair = bench.target.parse("pin.t1_a1_outer_far:stuck-at-0+pin.t1_a1_inner_far:stuck-at-0")
    [together] = run_faults(bench.trial, [pair])
    [alone] = Sabotaged.compile(bench.target, [pair]).verdicts(bench.trial, [pair])
    assert together.effect == alone.effect == Effect.DANGEROUS_UNFLAGGED
    assert together.time_s < bench.trial.scenario.device.trains[0].start_s + 2
    assert bench.verdicts[pair[0]].time_s > 10


def test_a_dangerous_relay_fault_fails_the_verdict(single):
    no_gates = replace(single, dangerous=[])
    assert not no_gates
    assert f"{no_gates.dangerous_relays} of 34 relay faults are dangerous" in no_gates.summary
    assert replace(no_gates, relays=[])


def test_a_sample_says_so_everywhere(cli, short, single):
    ran = cli("faults", short, "--sample", 5, "--seed", 5, "--upsets", 1, "--html", "r.html")
    said = f"a sample of 5 of {single.faults:,} (seed 5), so up to"
    assert said in ran.out.splitlines()[-1]
    assert said in Path("r.html").read_text()
    found = json.loads(cli("faults", short, "--sample", 5, "--seed", 5, "--json").out)
    assert (found["faults"], found["sampled"], found["seed"]) == (5, True, 5)
    assert found["population"] > found["dangerous_at_most"] > 1000
    assert (single.sampled, single.dangerous_at_most) == (False, single.dangerous_undetected)


def test_the_bound_is_the_most_that_a_clean_sample_leaves_likely(single):
    clean = replace(single, classes={"no-effect": 500}, dangerous=[], population=10_000)
    most = clean.dangerous_at_most

    def chance_of_missing(bad):
        return comb(10_000 - bad, 500) / comb(10_000, 500)

    assert chance_of_missing(most) >= 0.05 > chance_of_missing(most + 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--upsets -1", "--upsets must be 0 or more"),
        ("--sample 0", "--sample must be 1 or more"),
        ("--cross-check -1", "--cross-check must be 0 or more"),
        ("--pairs -1", "--pairs must be 0 or more"),
        ("--waves waves", "--waves needs --replay"),
        ("--replay nonsense", "is not CELL:stuck-at-0"),
        ("--replay nothing:stuck-at-1", "has no cell 'nothing'"),
        ("--replay nothing:upset@1", "has no flip-flop 'nothing'"),
        ("absent.toml", "absent.toml"),
    ],
)
def test_a_bad_option_gives_one_line(cli, short, options, message):
    ran = cli("faults", short, *options.split())
    assert (ran.status, ran.out) == (2, "")
    assert message in complaint(ran)


def complaint(ran):
    """The one line of a refusal. Progress may come before it."""
    [line] = [line for line in ran.err.splitlines() if line.startswith("crossbuck: ")]
    assert ran.err.endswith(f"{line}\n")
    return line


@pytest.fixture
def cluster(no_verdicts):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        host="127.0.0.1",
        n_workers=1,
        threads_per_worker=1,
        dashboard_address=None,
        # The scheduler's HTTP server runs even without a dashboard.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as started:
        yield started.scheduler_address


def test_a_cluster_gives_the_same_results(cluster, no_verdicts, cli, short):
    def timeless(*arguments):
        ran = cli(*arguments, "--json")
        return ran.status, json.loads(ran.out, object_hook=lambda found: found | {"wall_s": 0})

    for command in ["faults", short, "--sample", 60], ["verify", short, "--random", 3]:
        remote = timeless(*command, "--scheduler", cluster)
        if command[0] == "faults":
            shutil.rmtree(no_verdicts)  # or the local run would only read the cluster's verdicts
        assert remote == timeless(*command, "--jobs", 1)


@pytest.mark.parametrize("command", [["faults", "--sample", 1], ["verify", "--random", 1]])
def test_a_closed_port_gives_one_line(cli, short, monkeypatch, command):
    pytest.importorskip("distributed")
    monkeypatch.setattr("crossbuck.base.parallel._CONNECT_S", 0.3)
    with socket.socket() as closed:  # bound, so that nothing else can listen there
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        ran = cli(*command, short, "--scheduler", address)
    assert ran.status == 3
    assert complaint(ran) == f"crossbuck: no Dask scheduler answers at {address}"

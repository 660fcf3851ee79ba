import json
import re
import shutil
import socket
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

import crossbuck
from crossbuck.base import cache
from crossbuck.jobs.faults import job as campaign
from crossbuck.jobs.faults.batch import Kernel, kernel_for, load_netlist
from crossbuck.jobs.faults.model import Effect, gate_faults, parse_fault
from crossbuck.jobs.faults.saboteur import Sabotaged

SITE = {"approach_m": 100, "warning_s": 3, "min_warning_s": 2, "crossing_class": 2}
TRAIN = {"name": "local", "stock": "railcar", "at_s": 0.5, "speed_kmh": 90}
SINGLE = {"site": SITE, "train": [TRAIN]}
DUPLEX = {"site": {**SITE, "channels": 2}, "train": [{**TRAIN, "speed_kmh": 70}]}
GUARDED = {"policy": "guarded", "line_speed_kmh": 60}


class Bench:
    """Every fault of one scenario's netlist, with the kernel's verdict."""

    def __init__(self, scenario):
        self.design, [self.trial] = campaign.prepare([scenario])
        self.netlist = load_netlist(self.design)
        self.faults = list(gate_faults(self.netlist, [self.trial.ticks], upsets=1, seed=1))
        self.verdicts = self.run(kernel_for(self.design), self.faults)

    def run(self, kernel, faults):
        runs = [faults[n : n + kernel.room] for n in range(0, len(faults), kernel.room)]
        verdicts = [verdict for some in runs for verdict in kernel.run(self.trial, some)]
        return dict(zip(faults, verdicts, strict=True))

    def sample(self, each):
        """So many of each class, for each kind of fault."""
        groups = defaultdict(list)
        for fault in Random(1).sample(self.faults, len(self.faults)):
            groups[self.verdicts[fault].effect, fault.kind].append(fault)
        return [fault for group in groups.values() for fault in group[:each]]

    def check_on_verilator(self, faults):
        alone = Sabotaged.compile(self.design, faults).verdicts(self.trial, faults)
        for fault, verdict in zip(faults, alone, strict=True):
            expected, name = self.verdicts[fault], fault.name(self.netlist)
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
    sample = bench.sample(3)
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
    portable, sample = Kernel(bench.design), bench.sample(30)
    assert portable.room == 127 < len(sample)
    assert bench.run(portable, sample) == {fault: bench.verdicts[fault] for fault in sample}


def test_one_channel_has_dangerous_faults_with_their_source(single):
    assert not single.ok
    assert single.faults == 2 * single.cells + single.flip_flops
    assert single.classes["dangerous-unflagged"] == len(single.dangerous) > 0
    for fault in single.dangerous:
        path, line = (fault.source or fault.register_source).split(":")
        assert (Path(__file__).parents[3] / path).read_text().splitlines()[int(line) - 1].strip()


def test_a_replay_shows_the_disagreement_with_waves(single, cli, short):
    name = next(each.name for each in single.dangerous if "stuck" in each.name)
    ran = cli("faults", short, "--replay", name, "--waves", "waves", "--json")
    [scenario] = json.loads(ran.out)["scenarios"]
    assert ran.status == 1
    assert scenario["disagreement"]
    assert "$enddefinitions" in Path(scenario["waves"]).read_text()


def test_a_duplex_sample_has_no_dangerous_fault():
    result = crossbuck.faults(DUPLEX, sample=250, jobs=1)
    assert (result.faults, result.channels, result.dangerous) == (250, 2, [])
    assert result.flagged > 0


@pytest.mark.campaign
def test_duplex_guarded_has_none_dangerous_and_unflagged():
    assert crossbuck.faults({"site": DUPLEX["site"] | GUARDED}, cross_check=20).ok


def test_no_fault_of_the_display_touches_the_warning(bench):
    netlist, safety = bench.netlist, bench.trial.scenario.device.safety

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
    names = {fault.name(bench.netlist): fault for fault in bench.faults}
    assert len(names) == len(bench.faults)
    for name, fault in names.items():
        assert parse_fault(name, bench.netlist) == replace(fault, scenario=None)


def test_an_interrupted_campaign_resumes(no_verdicts, monkeypatch):
    monkeypatch.setattr(campaign, "_FAULTS_A_JOB", 10)
    run, done, interrupt_after = Kernel.run, [], [2]

    def counted(kernel, trial, faults):
        if len(done) in interrupt_after:
            raise KeyboardInterrupt
        done.append(hash(tuple(faults)))
        return run(kernel, trial, faults)

    monkeypatch.setattr(Kernel, "run", counted)
    with pytest.raises(KeyboardInterrupt):
        crossbuck.faults(SINGLE, sample=40, jobs=1)
    interrupt_after.clear()
    resumed = crossbuck.faults(SINGLE, sample=40, jobs=1)
    assert len(done) == len(set(done)) == 4
    shutil.rmtree(no_verdicts)
    whole = crossbuck.faults(SINGLE, sample=40, jobs=1)
    assert len(done) == 8
    assert replace(resumed, wall_s=0) == replace(whole, wall_s=0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--upsets -1", "--upsets must be 0 or more"),
        ("--sample 0", "--sample must be 1 or more"),
        ("--cross-check -1", "--cross-check must be 0 or more"),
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

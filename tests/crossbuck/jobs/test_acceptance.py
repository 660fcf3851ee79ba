"""The acceptance suite passes sound logic, and fails each kind of bug that once passed."""

import json
import re
from pathlib import Path

import pytest
from amaranth import Module, Mux, Signal

import crossbuck
from crossbuck.devices.acceptance import acceptance_suite
from crossbuck.devices.roles import Case
from crossbuck.devices.scenario import SUITES
from crossbuck.fpga.user.logic import read_logic
from crossbuck.jobs.verify import random_traffic
from crossbuck.simulation.engines.setup import Setup
from crossbuck.simulation.results import check
from hdl.counters import Timer
from hdl.crossing.guarded.supervisor import Supervisor
from hdl.inputs import InputFilter
from tests.planting import edit

CASES = Path(__file__).parents[2] / "cases" / "rtl"
SHORT = {"approach_m": 100, "warning_s": 3, "min_warning_s": 2, "crossing_class": 2}
GUARDED = {**SHORT, "policy": "guarded", "line_speed_kmh": 60}
TRAIN = Case("train", "", {"train": [{"stock": "railcar", "speed_kmh": 90}]})


def export(site):
    return crossbuck.export({"site": site}, out="sound.v").read_text()


def replaced(verilog, pattern, new):
    changed, count = re.subn(pattern, new, verilog, flags=re.S)
    assert count
    return changed


def held_up(site, when):
    """The export with both relay drives forced high."""
    top, rest = export(site).split("endmodule", 1)
    top = replaced(top, r"  wire (t1_[ab]xc);", r"\g<0> wire \1_own;")
    top = replaced(top, r"\((t1_[ab]xc)\)", r"(\1_own)")
    forced = "".join(f"assign {pin} = {pin}_own | {when};\n" for pin in ("t1_axc", "t1_bxc"))
    return top + forced + "endmodule" + rest


def never_warns(site, monkeypatch):
    return held_up(site, "1'b1")


def open_in_reset(site, monkeypatch):
    return held_up(site, "rst")


def reset_needs_a_tick(site, monkeypatch):
    top, rest = export(site).split("endmodule", 1)
    return replaced(top, r"\.rst\(rst\)", ".rst(rst & tick)") + "endmodule" + rest


def no_enable(site, monkeypatch):
    return replaced(export(site), r"(\.hold +hold \([^;]*?\.tick\()\w+", r"\g<1>1'b1")


def open_between_ticks(site, monkeypatch):
    return replaced(export(site), r"(tick \? \w+ : )clear;", r"\g<1>1'h1;")


def timer_runs_on(site, monkeypatch):
    def elaborate(self, platform):
        m, age = Module(), Signal(24)
        m.d.sync += age.eq(Mux(self.start, 0, age + 1))
        m.d.comb += self.running.eq(age.as_signed() < self.length)
        return m

    sound = Timer.elaborate
    monkeypatch.setattr(
        Timer, "elaborate", lambda self, p: (elaborate if self.length == 10_000 else sound)(self, p)
    )
    return export(site)


def tires(site, monkeypatch):
    top, rest = held_up(site, "calls[8]").split("endmodule", 1)
    count = "reg [8:0] calls; reg was; always @(posedge clk) begin was <= t1_axc_own;\n"
    count += "if (rst) calls <= 0; else if (was & ~t1_axc_own) calls <= calls + 1; end\n"
    return top.replace("assign t1_axc =", count + "assign t1_axc =") + "endmodule" + rest


def no_filter(site, monkeypatch):
    edit(
        monkeypatch,
        InputFilter.elaborate,
        "_, new, middle, old = self.stages",
        "new = middle = old = self.stages[-1]",
    )
    return export(site)


def time_stamp(bits):
    def plant(site, monkeypatch):
        def elaborate(self, platform):
            m, now, until = Module(), Signal(bits), Signal(bits + 1)
            m.d.sync += now.eq(now + 1)
            m.d.comb += self.running.eq(self.left[0] & (now < until[:bits]))
            with m.If(self.start):
                m.d.sync += [until.eq(now + self.length + 1), self.left.eq(1)]
            with m.Elif(~self.running):
                m.d.sync += self.left.eq(0)
            return m

        sound = Timer.elaborate
        monkeypatch.setattr(
            Timer,
            "elaborate",
            lambda self, p: (elaborate if self.length == 100_000 else sound)(self, p),
        )
        return export(site)

    return plant


def tied_off(event):
    def plant(site, monkeypatch):
        edit(monkeypatch, Supervisor.elaborate, f"m.Elif(self.{event})", "m.Elif(0)")
        return export(site)

    return plant


# Each bug with its site, a scenario of the suite that shows it, and whether `--random` must too.
BUGS = {
    "never-warns": (never_warns, SHORT, "t1-b-emu", True),
    "open-in-reset": (open_in_reset, SHORT, "t1-a-resets", True),
    "reset-needs-a-tick": (reset_needs_a_tick, SHORT, "t1-a-reset-on-a-head", False),
    "no-enable": (no_enable, SHORT, "t1-a-idle-cycles", True),
    "open-between-ticks": (open_between_ticks, SHORT, "t1-a-idle-cycles", True),
    "timer-runs-on": (timer_runs_on, SHORT, "long-faults", False),
    "tires": (tires, SHORT, "many-trains", False),
    "no-filter": (no_filter, SHORT, "t1-b-glitches", True),
    "24-bit-stamp": (time_stamp(24), SHORT, "uptime-hold", False),
    "27-bit-stamp": (time_stamp(27), SHORT, "uptime-hold", False),
    "no-miscount": (tied_off("miscount"), GUARDED, "t1-b-miscounts", True),
    "no-overspeed": (tied_off("overspeed"), GUARDED, "t1-a-overspeed", True),
}
QUICK = ("open-between-ticks", "open-in-reset", "no-enable", "no-filter", "no-overspeed")


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.campaign] * (name not in QUICK)) for name in BUGS],
)
def test_a_planted_bug_fails_its_scenario_and_random_traffic(name, folder, monkeypatch):
    plant, site, case, at_random = BUGS[name]
    Path("mine.v").write_text(plant(site, monkeypatch))
    monkeypatch.undo()
    monkeypatch.chdir(folder)
    loaded = crossbuck.load_scenario({"site": site}, name="s")
    logic = read_logic("mine.v", None, None, None, None)
    suite = {each.name: logic.fit(each) for each, _ in acceptance_suite(loaded, strict=False)}
    model = Setup("native", foreign=True).build(logic.fit(loaded).device.under_test)
    result = check(suite[f"s-{case}"], model, strict=False)
    assert result.disagreement
    assert ("lacks its enable" in " ".join(result.notes)) == (
        name in ("no-enable", "reset-needs-a-tick", "open-between-ticks")
    )
    if name != "never-warns":
        assert check(suite["s-t1-a-emu"], model, strict=False)
    if at_random:  # test_random_traffic.py tries the shrinking.
        monkeypatch.setattr(random_traffic, "shrink", lambda tables, fails, keep: tables)
        found = crossbuck.verify(loaded, rtl="mine.v", random=20, jobs=1)
        assert any(each.disagreement for each in found.scenarios)


def test_a_bare_site_gets_the_suite_which_its_export_passes(cli, folder):
    Path("site.toml").write_text("[site]\n" + "".join(f"{k} = {v}\n" for k, v in SHORT.items()))
    export(SHORT)
    ran = cli("verify", "site.toml", "--rtl", "sound.v", "--html", "r.html", "--json")
    found = json.loads(ran.out)
    assert (ran.status, found["engine"], found["strict"]) == (0, "native", False)
    assert len(found["acceptance"]["scenarios"]) == len(found["scenarios"]) > 60
    assert all(margin["edges"] and margin["margin_s"] >= 0 for margin in found["margins"].values())
    assert "site-t1-a-from-a-crawl" in found["acceptance"]["policy_breaks"]["min-warning"]
    assert 'class="verdict caution"' in Path("r.html").read_text()


def test_a_file_that_moves_no_vital_output_gets_the_suite_too(folder, monkeypatch):
    monkeypatch.setattr("crossbuck.devices.crossing.device.cases", lambda site, margin_s: [TRAIN])
    tested = {"site": SHORT, "action": [{"kind": "test-switch", "at_s": 1}]}
    parked = {"site": SHORT, "train": [{"speed_kmh": 0}]}
    worked = {"site": SHORT, **TRAIN.tables}
    for files, names in [
        ([tested], ["scenario", "scenario-train"]),
        ([tested, tested], ["scenario", "scenario", "scenario-train"]),
        ([{"site": SHORT}], ["scenario-train"]),
        (
            [{"site": SHORT, "fault": [{"kind": "restart", "at_s": 1}]}],
            ["scenario", "scenario-train"],
        ),
        ([tested, parked, worked], ["scenario"] * 3),
    ]:
        result = crossbuck.verify(*files, engine="native", jobs=1)
        assert [each.name for each in result.scenarios] == names


@pytest.mark.parametrize(
    "source",
    [
        {"site": GUARDED},
        SUITES / "block/three-aspects.toml",
        SUITES / "block/token.toml",
        *(
            pytest.param(source, marks=pytest.mark.campaign)
            for source in [
                {},
                {"site": {"channels": 2}},
                {"site": {"policy": "fixed-distance", "detection": "point-detector", "tracks": 2}},
                {"site": {"policy": "guarded", "extra_traps_m": [750, 550, 370]}},
                {"site": {**GUARDED, "channels": 2}},
                SUITES / "block/restart-guarded.toml",
                SUITES / "lineside/combined.toml",
            ]
        ),
    ],
    ids=lambda source: getattr(source, "stem", str(source)),
)
def test_our_cores_pass_strictly(source):
    result = crossbuck.verify(source, suite="acceptance")
    assert {each.name: each.problems for each in result.scenarios if not each} == {}
    assert result.strict


def test_every_input_is_glitched_and_every_power_is_straddled():
    for site in SHORT | {"tracks": 2}, GUARDED | {"channels": 2, "extra_traps_m": [50]}:
        loaded = crossbuck.load_scenario({"site": site})
        made = list(acceptance_suite(loaded, strict=True))
        glitches = [glitch for each, _ in made for glitch in each.device.bench.glitches]
        inputs = {n for n, port in loaded.device.design.pins.items() if port.direction == "in"}
        assert {glitch.pin for glitch in glitches if glitch.is_noise} == inputs
        for scenario in (each for each, case in made if "uptime" in case.name):
            faults = scenario.device.faults
            resets_s = [0, *(f.at_s + f.for_s for f in faults if f.wires == ("rst",))]
            ups_s = [f.at_s - max(t for t in resets_s if t <= f.at_s) for f in faults]
            for bit in range(16, 28):
                assert any(-4.5 < up_s - 2**bit / 1e4 < 0 for up_s in ups_s), (scenario.name, bit)


def test_a_bundled_suite_runs_what_fits_and_names_the_rest(cli, folder, monkeypatch):
    suite = folder / "suites" / "mixed"
    suite.mkdir(parents=True)
    monkeypatch.setattr("crossbuck.devices.scenario.SUITES", suite.parent)
    for name, site in {
        "a": {"warning_s": 4},
        "b": {"warning_s": 4},
        "c": {},
        "d": {"tracks": 2},
    }.items():
        keys = "".join(f"{key} = {value}\n" for key, value in (SHORT | site).items())
        (suite / f"{name}.toml").write_text(f"[site]\n{keys}[[train]]\nspeed_kmh = 90\n")
    export(SHORT)
    ran = cli(
        "verify", "--suite", "mixed", "--rtl", "sound.v", "--engine", "native", "--junit", "j"
    )
    assert ran.status == 0
    assert "Not run, since its site is not that of c" in ran.out
    assert "Not run, since its core has other ports: d" in ran.out
    assert ran.out.endswith("but 3 scenarios not run\n")
    assert Path("j").read_text().count("<skipped") == 3


def test_the_policy_is_held_to_its_promise_to_a_steady_train(folder):
    result = crossbuck.verify({"site": SHORT | {"min_warning_s": 4}}, random=12, jobs=1)
    assert not result
    assert all(each.agrees for each in result.scenarios)
    [replay] = crossbuck.simulate(result.random.shrunk).scenarios
    assert replay.problems[0].startswith("min-warning")


@pytest.mark.campaign
def test_a_core_a_little_late_fails_only_when_held_strictly(folder):
    site = {"approach_m": 3000, "head_spacing_m": 1.5, "warning_s": 29.85}
    crossbuck.export({"site": site}, out="late.v")
    options = {"rtl": "late.v", "engine": "native"}
    assert crossbuck.verify(CASES / "wide.toml", **options)
    assert crossbuck.verify(CASES / "wide.toml", strict=True, **options).scenarios[0].disagreement
    assert not crossbuck.verify(CASES / "too-short.toml", random=30)
    assert crossbuck.verify(CASES / "glitch.toml", engine="native")

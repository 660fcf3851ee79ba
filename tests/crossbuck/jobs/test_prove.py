"""The mechanism, on a core that has nothing to do with crossings."""

import json
import re
from pathlib import Path

import pytest
from amaranth import EnableInserter, Module, Mux
from amaranth.hdl import Assume

import crossbuck
from crossbuck.base import tools
from crossbuck.base.errors import ToolError
from crossbuck.devices.design import Design
from crossbuck.jobs.prove import solver
from crossbuck.jobs.prove.job import prove_design
from hdl.core import Core, Port
from hdl.formal import Specification, implies


class Gauge(Core):
    """Counts up to 100 and stays there."""

    def __init__(self, *, specification):
        self.specification = specification
        super().__init__({"step": Port("in"), "count": Port("out", 8, safe=0)})

    def proofs(self):
        return [self.specification]

    def elaborate(self, platform):
        m = Module()
        m.d.sync += self.count.eq(Mux(self.count == 100, 100, self.count + self.step))
        m.d.comb += Assume(self.count < 3)  # must have no effect
        return EnableInserter(self.tick)(m)


class Sound(Specification):
    def specify(self, core):
        self.invariant("in-range", core.count <= 100)
        self.require("not-200", "", holds=core.count != 200, cover=core.count == 100, distant=True)
        self.require("not-150", "", holds=core.count != 150, cover=core.count == 2)


class Wrong(Specification):
    def specify(self, core):
        self.require("not-5", "", holds=core.count != 5, cover=core.count == 1)
        self.require("not-20", "", holds=core.count != 20, cover=core.count == 1)


class WrongHelper(Specification):
    """Were the invariant assumed, the false property would follow."""

    def specify(self, core):
        self.invariant("small", core.count < 3)
        self.require("not-90", "", holds=core.count != 90, cover=core.count == 1)


class Deep(Specification):
    """False, but only after 90 cycles. The second claim is inductive if the first is trusted."""

    def specify(self, core):
        self.require("not-90", "", holds=core.count != 90, cover=core.count == 1)
        self.require("not-91", "", holds=core.count != 91, cover=core.count == 1)


class Vacuous(Specification):
    def specify(self, core):
        bounded = core.count <= 100
        self.require("near", "", holds=bounded, cover=core.count == 100)
        self.require("distant", "", holds=bounded, cover=core.count == 120, distant=True)


class InParts(Specification):
    @classmethod
    def parts(cls, core):
        return ["100", "4"]

    def specify(self, core):
        self.require("limit", "", holds=core.count <= int(self.part), cover=core.count == 1)


@pytest.fixture
def prove(cli, monkeypatch):
    """Runs the command on the gauge."""

    def run(specification, *options):
        design = Design.of(Gauge, specification=specification)
        monkeypatch.setattr(
            crossbuck,
            "prove",
            lambda file, waves, jobs, **_: prove_design(design, waves=waves, jobs=jobs),
        )
        return cli("prove", "--jobs", 1, *options)

    return run


def statuses(ran):
    result = json.loads(ran.out)
    return {v["name"]: v["status"] for v in result["properties"] + result["invariants"]}


def test_true_properties_are_proved_and_say_how_they_were_covered(prove):
    ran = prove(Sound, "--json")
    result = json.loads(ran.out)
    assert (ran.status, result["format"], result["ok"]) == (0, 1, True)
    assert statuses(ran) == dict.fromkeys(["not-200", "not-150", "in-range"], "proved")
    assert [v["cover"]["start"] for v in result["properties"]] == ["invariants", "reset"]


def test_a_failure_names_its_waveform(prove):
    ran = prove(Wrong, "--waves", "waves")
    waves = Path("waves", "Wrong.not-5.failed.vcd")
    assert ran.status == 1
    assert f"not-5: fails 5 cycles after reset; see {waves}" in ran.out
    assert "not-20: fails 20 cycles after reset" in ran.out
    assert "b00000101 " in waves.read_text()


def test_an_invariant_is_proved_and_not_assumed(prove):
    ran = prove(WrongHelper, "--json")
    assert (ran.status, statuses(ran)) == (1, {"small": "failed", "not-90": "bounded"})


def test_a_bounded_result_says_so_and_supports_no_other(prove):
    assert statuses(prove(Deep, "--json")) == {"not-90": "bounded", "not-91": "bounded"}
    ran = prove(Deep)
    assert "not-90: not proved. It holds for 10 cycles" in ran.out
    assert "0 of 2 properties" in ran.out
    assert ran.status == 1


def test_an_unreached_cover_fails_the_run(prove):
    ran = prove(Vacuous)
    assert ran.status == 1
    assert "near: its cover was not reached from reset" in ran.out
    assert "distant: its cover was not reached from invariants" in ran.out


def test_one_part_fails_the_whole(prove):
    assert statuses(prove(InParts, "--json")) == {"limit": "failed"}


def test_a_second_run_starts_no_tool(prove, monkeypatch):
    first = prove(Sound, "--json")
    monkeypatch.delattr(tools, "run")
    assert prove(Sound, "--json").out == first.out


def test_a_crash_is_no_verdict(tmp_path):
    (tmp_path / "model.smt2").write_text("; no module here\n")
    with pytest.raises(ToolError, match="the solver failed"):
        solver.from_reset(tmp_path / "model.smt2", ["anything"], cycles=1)


def test_the_manuals_way_of_adding_a_property_works():
    manual = (Path(__file__).parents[3] / "docs/extending.md").read_text()
    example = re.search(r"## Adding properties.*?```python\n(.*?)```", manual, re.S)[1]

    class Bare(Gauge):
        proofs = Core.proofs

    scope = {"Specification": Specification, "implies": implies, "Core": Bare}
    exec(example, scope)
    result = prove_design(Design.of(scope["Gauge"], specification=None), jobs=1)
    assert result.ok
    assert [verdict.name for verdict in result.properties] == [
        "nothing-changes-without-a-tick",
        "reset-makes-outputs-safe",
        "full-stays-full",
    ]

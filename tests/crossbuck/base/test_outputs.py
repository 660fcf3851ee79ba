"""No output destroys an input, another output or a file that the user has edited."""

import os
import shutil
from pathlib import Path

import pytest

import crossbuck
from crossbuck import InputError
from crossbuck.base import outputs


def test_an_interrupted_write_keeps_the_old_file(folder):
    outputs.write(Path("a"), "old", "text")
    with pytest.raises(KeyboardInterrupt), outputs.replacing(Path("a"), "text") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in folder.iterdir()] == ["old"]


def test_the_longest_name_can_be_written(folder):
    outputs.write(path := Path("n" * 255), "text", "text")
    assert path.read_text() == "text"


@pytest.fixture
def inputs(short, folder):
    """Every kind of input. They must all come through the test unchanged, with nothing added."""
    crossbuck.simulate(short, waves=".")
    Path("run.csv").write_text("time_s,speed_kmh\n0,90\n60,90\n")
    Path("recorded.toml").write_text('[[train]]\ntrace = "run.csv"\n')
    Path("part.vh").write_text("module mine; endmodule\n")
    Path("mine.v").write_text('`include "part.vh"\n')
    Path("link.html").symlink_to("run.csv")
    os.link("run.csv", "hard.html")
    shutil.copy(Path(__file__).parents[3] / "constraints/icebreaker.toml", "icebreaker.pcf")

    def contents():
        return {path.name: path.read_bytes() for path in folder.iterdir()}

    before = contents()
    yield
    assert contents() == before


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("replay short.toml short.vcd --waves .", "a waveform to short.vcd, which is an input"),
        ("replay short.toml short.vcd --html short.vcd", "the report to short.vcd, which is an"),
        ("simulate recorded.toml --html run.csv", "run.csv, which is an input"),
        ("simulate recorded.toml --junit link.html", "which is an input"),
        ("simulate recorded.toml --html hard.html", "which is an input"),
        ("export recorded.toml --out run.csv", "run.csv, which is an input"),
        ("plan recorded.toml --worst run.csv", "the worst train to run.csv, which is an input"),
        ("plan short.toml --worst short.toml", "which is an input"),
        ("faults recorded.toml --html run.csv", "which is an input"),
        ("verify short.toml --rtl mine.v --html mine.v", "mine.v, which is an input"),
        ("verify short.toml --rtl mine.v --junit part.vh", "part.vh, which is an input"),
        ("build --pins icebreaker.pcf --out .", "icebreaker.pcf, which is an input"),
        ("simulate short.toml --html x --junit ./x", "the report and the JUnit results need"),
        ("simulate short.toml --html w/short.gtkw --waves w", "the report and a waveform need"),
        ("simulate short.toml --html w --waves w", "need a file each"),
        ("plan short.toml --html a.svg --plot a.svg", "the report and the plot need a file each"),
    ],
)
def test_a_clash_is_refused_before_any_work(line, message, cli, inputs):
    ran = cli(*line.split())
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
    assert ran.err.count("\n") == 1


def test_a_report_from_python_spares_the_files_of_its_result(inputs):
    loaded, captured = crossbuck.load_scenario("recorded.toml"), crossbuck.capture("short.vcd")
    for result, path in [
        (crossbuck.simulate("short.toml"), "short.toml"),
        (crossbuck.simulate(loaded), "run.csv"),
        (crossbuck.Result(crossbuck.simulate(loaded).scenarios), "recorded.toml"),
        (crossbuck.replay("short.toml", captured), "short.vcd"),
        (crossbuck.simulate("short.toml", waves="."), "short.gtkw"),
        (crossbuck.plan("short.toml"), "short.toml"),
    ]:
        with pytest.raises(InputError, match=path):
            crossbuck.write_report(result, path)


def test_an_edited_file_is_kept_and_one_as_written_is_replaced(cli, folder):
    for part in "7490", "7474":
        assert "kept" not in cli("export", "--part", part, "--out", "mine.v").err
    assert [path.name for path in folder.iterdir()] == ["mine.v"]
    for edit, kept in ("first", "mine.v.bak"), ("second", "mine.v.bak1"):
        Path("mine.v").write_text(edit)
        ran = cli("export", "--part", "7490", "--out", "mine.v")
        assert f"mine.v was not as Crossbuck wrote it, and is kept as {kept}" in ran.err
        assert "7490" in Path("mine.v").read_text()
    assert [Path(name).read_text() for name in ("mine.v.bak", "mine.v.bak1")] == ["first", "second"]


def test_a_file_that_crossbuck_never_wrote_is_kept(short):
    Path("other.toml").write_text("# mine")
    with pytest.warns(match="kept as other.toml.bak"):
        crossbuck.plan(short, worst="other.toml")
    assert Path("other.toml.bak").read_text() == "# mine"

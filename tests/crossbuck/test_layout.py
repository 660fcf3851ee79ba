"""What the import contracts in pyproject.toml cannot say."""

import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest

import crossbuck
from crossbuck.base.choices import BOARD_NAMES, PART_NAMES
from crossbuck.fpga.boards import BOARDS
from hdl.chips import PARTS

HEAVY = {"amaranth", "cocotb", "cocotb_tools", "numpy", "matplotlib", "pywellen", "joblib"}


def test_no_module_imports_itself_by_any_way_round():
    graph = grimp.build_graph("crossbuck", "twin", "hdl", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 100


def test_only_the_entry_points_are_loose():
    loose = {path.stem for path in Path(crossbuck.__file__).parent.glob("*.py")}
    assert loose == {"__init__", "__main__", "testbench"}


@pytest.mark.parametrize("arguments", [["-c", "import crossbuck"], ["-m", "crossbuck", "--help"]])
def test_starting_loads_no_simulator_numpy_or_plotting(arguments):
    command = [sys.executable, "-X", "importtime", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}
    assert "crossbuck" in loaded
    assert loaded & HEAVY == set()


def test_the_public_names_are_listed_and_no_other_is_made_up():
    assert set(crossbuck.__all__) <= set(dir(crossbuck))
    assert [getattr(crossbuck, name).__name__ for name in crossbuck.__all__] == crossbuck.__all__
    with pytest.raises(AttributeError, match="no attribute 'verfy'"):
        crossbuck.verfy  # noqa: B018


def test_the_help_names_every_board_and_part():
    assert (tuple(BOARDS), tuple(PARTS)) == (BOARD_NAMES, PART_NAMES)

"""Each language comes to one module, with the ports and parameters that the user wrote."""

from pathlib import Path

import pytest

import crossbuck
from crossbuck.fpga.user.sources import read_sources

VHDL = """library ieee; use ieee.std_logic_1164.all;
entity Top is generic (N : positive := 2);
  port (up : in std_logic_vector(1 to N); release : in std_logic;
        down : out std_logic_vector(N + 3 downto 4));
end;
architecture a of Top is begin down <= up when release = '1' else (others => '0'); end;
"""
AMARANTH = """from amaranth import Elaboratable, Module, Signal
from hdl.core import WIDTH

class Mine(Elaboratable):
    def __init__(self, more=0):
        self.a, self.y = Signal(WIDTH + more), Signal()

    def elaborate(self, platform):
        m = Module()
        m.d.sync += self.y.eq(self.a.any())
        return m
"""


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)
    return name


def ports(*files, top=None, **parameters):
    module = read_sources(files, top, parameters)
    return {name: (port.direction, list(port.bits)) for name, port in module.ports.items()}


def test_several_files_with_a_top_and_parameters(folder):
    files = [
        write("p.sv", "package p; typedef struct packed {logic a; logic [1:0] b;} s; endpackage"),
        write("one.sv", "module one #(N = 1) (input [N:1] a, output p::s y); endmodule"),
        write("two.v", "module two(input [0:1] a); endmodule"),
    ]
    assert ports(*files, top="one", N="2") == {"a": ("input", [1, 2]), "y": ("output", [0, 1, 2])}
    assert ports(*files, top="two") == {"a": ("input", [1, 0])}
    for options, message in [
        ({}, "has the top modules .*; name the one to use with --top"),
        ({"top": "tow"}, "did you mean two"),
        ({"top": "one", "M": "2"}, "not found in the design: M"),
        ({"top": "one", "N": ""}, "write NAME=VALUE"),
    ]:
        with pytest.raises(crossbuck.InputError, match=message):
            ports(*files, **options)


def test_vhdl_keeps_its_indices_and_may_be_of_1993(folder, need):
    need("ghdl")
    found = ports(write("top.vhd", VHDL), N="3")
    assert list(found) == ["up", "release", "down"]  # though it is a keyword of Verilog
    assert (found["up"], found["down"]) == (("input", [3, 2, 1]), ("output", [4, 5, 6]))
    wrong = VHDL.replace("release", "free").replace("<= up", "<= pu")
    with pytest.raises(crossbuck.InputError, match=r"^top\.vhd: line 6: .*pu"):
        ports(write("top.vhd", wrong))


def test_vhdl_without_ghdl_says_what_to_install(folder, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(crossbuck.ToolError, match="apt install ghdl"):
        ports(write("top.vhd", VHDL))


@pytest.mark.parametrize("where", ["project/hdl/mine.py", "project/mine.py"])
@pytest.mark.parametrize("regular", [True, False])
def test_amaranth_from_a_project_with_its_own_hdl_package(where, regular, folder):
    write("project/hdl/core.py", "WIDTH = 2")
    if regular:
        write("project/hdl/__init__.py", "")
    found = ports(f"{write(where, AMARANTH)}:Mine", more="1")
    assert (found["a"], set(found)) == (("input", [0, 1, 2]), {"a", "y", "clk", "rst"})


@pytest.mark.parametrize(
    ("files", "text", "message"),
    [
        (["m.py"], "", "name the component too"),
        (["m.py:Top"], "class Mine: pass", "no 'Top'; choose from Mine"),
        (["m.py:Top"], "Top = 1", "not an Amaranth component"),
        (["m.py:Top"], "\ndef Top(): 1 / 0", "line 2: ZeroDivisionError"),
        (["m.py:Top"], "\n\ndef Top(:", "line 3: "),
        (["m.py:Top", "m.v"], "", "give the files of one language"),
    ],
)
def test_wrong_amaranth_gets_its_cause(files, text, message, folder):
    write("m.py", text)
    with pytest.raises(crossbuck.InputError, match=message):
        ports(*files)

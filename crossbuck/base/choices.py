"""The values that options may take. They stand here so that `--help` needs no job's modules."""

from typing import Literal

EngineName = Literal["cocotb", "native", "amaranth"]
SimulatorName = Literal["verilator", "icarus"]
LevelName = Literal["rtl", "netlist"]

BOARD_NAMES = ("icebreaker", "icestick", "hx8k")
BLOCK_NAMES = ("display", "axle-counter", "controller")
PART_NAMES = ("555", "7490", "4028", "7474", "7404")

DRIFT_PPM = 200.0  # two ordinary crystals

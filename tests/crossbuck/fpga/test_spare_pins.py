import pytest

from crossbuck import InputError, load_scenario
from crossbuck.fpga import pinmap
from crossbuck.fpga.boards import BOARDS
from hdl.core import Port

LINE = load_scenario({"line": {}}).device.design.pins


def users_map(folder, text):
    (folder / "pins.toml").write_text(f'format = 1\nboard = "icebreaker"\n{text}')
    return pinmap.load("icebreaker", folder / "pins.toml")


@pytest.mark.parametrize("board", BOARDS)
def test_a_line_takes_the_spare_pins_in_order(board):
    pin_map = pinmap.load(board)
    wires = [wire for wires in pin_map.connect(LINE).values() for wire in wires]
    assert [wire.package_pin for wire in wires] == list(pin_map.spare_pins)[:21]
    assert {(wire.polarity, wire.pull) for wire in wires} == {("active-low", "up")}


def test_each_bit_is_safe_when_high():
    wires = pinmap.load("icebreaker").connect({"word": Port("in", 2, safe=0b10)})["word"]
    assert [wire.polarity for wire in wires] == ["active-low", "active-high"]


def test_named_signals_and_the_log_keep_their_pins(folder):
    text = 'log_pin = "2"\nspare_pins = ["4", "2", "47"]\n[signals]\nnamed = { pin = "PMOD1A.1" }'
    wiring = users_map(folder, text).connect({"other": Port("in"), "named": Port("in")})
    assert [wires[0].package_pin for wires in wiring.values()] == ["47", "4"]


@pytest.mark.parametrize("policy", ["fixed-time", "guarded"])
def test_no_signal_of_a_crossing_takes_a_spare_pin(folder, policy):
    site = {"policy": policy, "tracks": 2, "channels": 2}
    ports = load_scenario({"site": site}).device.design.pins
    with pytest.raises(InputError, match=r"pins needed, 0 mapped\)"):
        users_map(folder, 'spare_pins = ["4", "2"]').connect(ports)


def test_a_long_line_is_short_of_pins():
    ports = load_scenario({"line": {"blocks": 5}}).device.design.pins
    with pytest.raises(pinmap.PinShortage, match=r"\(26 pins needed, 24 mapped\)"):
        pinmap.load("icebreaker").connect(ports)


@pytest.mark.parametrize(
    ("pins", "cause"),
    [('"4", "pmod1a.1"', "listed twice"), ('"41"', "open-drain"), ('"35"', "the clock")],
)
def test_a_bad_spare_pin_is_refused(folder, pins, cause):
    with pytest.raises(InputError, match=f"spare_pins: .*{cause}"):
        users_map(folder, f"spare_pins = [{pins}]")

import re
from pathlib import Path

import pytest

import crossbuck
from crossbuck.base.errors import InputError
from crossbuck.fpga import pinmap
from crossbuck.fpga.boards import BOARDS
from hdl.board import Pad
from hdl.core import Port

MANUAL = Path(__file__).parents[3] / "docs" / "boards.md"
WIRING = MANUAL.with_name("wiring.md")
UART = {"icebreaker": {"6", "9"}, "icestick": {"8", "9"}, "hx8k": {"B10", "B12"}}


def crossing_ports(tracks):
    ports = {f"led{n}": Port("out", safe=0) for n in range(1, 11)}
    for side in "ab":
        ports |= {f"feed_{side}": Port("in", safe=0), f"arrow_{side}": Port("out", safe=0)}
        for track in range(1, tracks + 1):
            ports[f"t{track}_{side}xc"] = Port("out", safe=0)
            for element in ("outer_far", "outer_near", "inner_far", "inner_near"):
                ports[f"t{track}_{side}1_{element}"] = Port("in", safe=1)
    return ports


@pytest.fixture
def load(tmp_path):
    def load(signals, head='format = 1\nboard = "icebreaker"'):
        path = tmp_path / "pins.toml"
        path.write_text(f"{head}\n[signals]\n{signals}")
        return pinmap.load("icebreaker", path)

    return load


def refusal(action):
    with pytest.raises(InputError) as caught:
        action()
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(("board", "tracks"), [*((board, 1) for board in BOARDS), ("hx8k", 2)])
def test_bundled_maps_are_safe_with_no_outside_resistor_and_leave_the_uart_free(board, tracks):
    wiring = pinmap.load(board).connect(crossing_ports(tracks))
    assert {wire.pull for (wire,) in wiring.values()} == {"up"}
    assert not {wire.package_pin for (wire,) in wiring.values()} & UART[board]


@pytest.mark.parametrize("board", BOARDS)
def test_the_log_is_on_the_uart(board):
    assert pinmap.load(board).log_pin in UART[board]


def test_a_users_map_may_move_the_log(load):
    head = 'format = 1\nboard = "icebreaker"\nlog_pin = '
    assert load("").log_pin == "9"
    assert load("", head=f'{head}"pmod1a.1"').log_pin == "4"
    assert "log_pin: pin 41 is open-drain" in refusal(lambda: load("", head=f'{head}"41"'))


@pytest.mark.parametrize("board", ["icebreaker", "icestick"])
def test_small_boards_lack_the_pins_for_two_tracks(board):
    with pytest.raises(pinmap.PinShortage, match=r"t2_axc.* \(34 pins needed, 24 mapped\)$"):
        pinmap.load(board).connect(crossing_ports(2))


def guarded_wires(board, **site):
    ports = crossbuck.load_scenario({"site": {"policy": "guarded", **site}}).device.design.pins
    wiring = pinmap.load(board).connect(ports)
    return {wire.signal: wire for wires in wiring.values() for wire in wires}


def test_the_icebreakers_arrows_move_only_for_a_guarded_site():
    assert pinmap.load("icebreaker").connect(crossing_ports(1))["arrow_a"][0].pin == "PMOD1B.9"
    wires = guarded_wires("icebreaker")
    assert (wires["arrow_a"].package_pin, wires["arrow_b"].package_pin) == ("39", "40")
    assert not {wire.package_pin for wire in wires.values()} & UART["icebreaker"]


def test_the_hx8k_has_pins_for_the_largest_guarded_site():
    wires = guarded_wires("hx8k", tracks=2, extra_traps_m=[750, 550, 370])
    assert len(wires) == 94
    assert not {wire.package_pin for wire in wires.values()} & UART["hx8k"]


def test_a_fallback_pin_must_be_free_too(load):
    pin_map = load('a = { pin = "4", or_pin = "2" }\nb = { pin = "4" }\nc = { pin = "2" }')
    message = refusal(lambda: pin_map.connect(dict.fromkeys("abc", Port("in"))))
    assert "a and c are both on pin 2" in message


@pytest.mark.parametrize(("direction", "polarity"), [("in", "active-low"), ("out", "active-high")])
def test_an_open_drain_pin_needs_a_resistor_to_go_high(load, direction, polarity):
    ports, entry = {"x": Port(direction)}, f'pin = "41", polarity = "{polarity}"'
    assert "pin 41 is open-drain" in refusal(lambda: load(f"x = {{ {entry} }}").connect(ports))
    load(f'x = {{ {entry}, pull = "external-up" }}').connect(ports)


@pytest.mark.parametrize("board", BOARDS)
def test_the_manual_has_the_wiring_of_the_maps(board):
    section = re.search(rf"^## [^\n]*`{board}`(.*?)(^##|\Z)", WIRING.read_text(), re.M | re.S)
    rows = re.findall(r"^\| `(\S+)` \| (\S+) \| (\S+) \| (\S+) \|$", section[1], re.M)
    wires = pinmap.load(board).wires.values()
    assert rows == [(wire.signal, wire.pin, wire.package_pin, wire.polarity) for wire in wires]


def test_the_manuals_example_loads(tmp_path):
    path = tmp_path / "example.toml"
    path.write_text(re.search(r"```toml\n(.*?)```", MANUAL.read_text(), re.S)[1])
    ports = {name: crossing_ports(1)[name] for name in ("t1_a1_outer_far", "t1_axc", "led1")}
    assert pinmap.load("icebreaker", path).connect(ports).keys() == ports.keys()


def test_buses_package_pins_and_probes(load):
    pin_map = load("""
        "bus[1]" = { pin = "pmod1a.2", polarity = "active-low" }
        "bus[0]" = { pin = "11", pull = "none" }
    """)
    wiring = pin_map.connect({"bus": Port("out", 2), "count": Port("out", 9, probe=True)})
    assert [wire.pad for wire in wiring["bus"]] == [Pad(), Pad(active_low=True, pull_up=True)]
    placed = re.findall(r"^set_io (\S+) (\S+)", pinmap.pcf(pin_map.board, wiring), re.M)
    assert placed == [("clk", "35"), ("bus[0]", "11"), ("bus[1]", "2")]


def test_a_pin_is_shared_only_by_signals_that_do_not_exist_together(load):
    pin_map = load('a = { pin = "PMOD1A.1" }\nb = { pin = "4" }')
    assert list(pin_map.connect({"b": Port("in")})) == ["b"]
    message = refusal(lambda: pin_map.connect({"a": Port("in"), "b": Port("out")}))
    assert "a and b are both on pin 4" in message


@pytest.mark.parametrize("direction", ["in", "out"])
@pytest.mark.parametrize("safe", [0, 1])
@pytest.mark.parametrize("polarity", ["active-high", "active-low"])
@pytest.mark.parametrize("pull", ["up", "none", "external-up", "external-down"])
def test_exactly_the_safe_wirings_are_accepted(load, direction, safe, polarity, pull):
    pin_map = load(f'x = {{ pin = "PMOD2.1", polarity = "{polarity}", pull = "{pull}" }}')
    if (safe, polarity) in [(1, "active-high"), (0, "active-low")]:
        allowed = {"in": ["up", "external-up"], "out": ["up", "external-up", "none"]}[direction]
    else:
        allowed = ["external-down"]
    ports = {"x": Port(direction, safe=safe)}
    if pull in allowed:
        pin_map.connect(ports)
    else:
        assert "pins.toml: signals.x: an " in refusal(lambda: pin_map.connect(ports))


def test_each_bit_of_a_bus_has_its_own_safe_level(load):
    pin_map = load('"x[0]" = { pin = "4" }\n"x[1]" = { pin = "2" }')
    message = refusal(lambda: pin_map.connect({"x": Port("out", 2, safe=0b01)}))
    assert "signals.x[1]: an unconfigured FPGA would say 1, but the safe level is 0" in message


def test_a_misspelt_signal_is_pointed_out(load):
    message = refusal(lambda: load('feeda = { pin = "4" }').connect({"feed_a": Port("in")}))
    assert message.endswith("is 'feeda' meant to be feed_a?")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('{ pin = "PMOD1.1" }', "x.pin: icebreaker has no connector 'PMOD1'; choose from PMOD1A"),
        ('{ pin = "PMOD2.5" }', "not a signal pin; those of PMOD2 are 1, 2, 3, 4, 7, 8, 9, 10"),
        ('{ pin = "99" }', "no package pin '99'"),
        ('{ pin = "4\\n" }', "no package pin"),
        ('{ pin = "35" }', "35 is kept for the clock"),
        ('{ pin = "15" }', "15 is kept for the configuration flash"),
        ('{ pin = "4", or_pin = "35" }', "x.or_pin: 35 is kept for the clock"),
        ("{ pin = 4 }", "x.pin: must be text in quotes"),
        ('{ pin = "4", polarty = "active-low" }', "unknown key; did you mean polarity?"),
        ('{ pin = "4", pull = "down" }', "'external-down', not 'down'"),
        ("{}", "x.pin: this key is required"),
        ('"4"', "signals.x: must be a table"),
        ("{", "not valid TOML"),
    ],
)
def test_a_bad_entry_gets_one_line(load, entry, message):
    said = refusal(lambda: load(f"x = {entry}"))
    assert "pins.toml: " in said
    assert message in said


@pytest.mark.parametrize(
    ("head", "message"),
    [
        ('format = 3\nboard = "icebreaker"', "format: must be 1 or 2"),
        ('format = 1\nboard = "hx8k"', "for hx8k, not icebreaker; add --board hx8k"),
        ('format = 1\nboard = "icebraker"', "did you mean icebreaker?"),
    ],
)
def test_a_bad_head_gets_one_line(load, head, message):
    assert message in refusal(lambda: load("", head=head))


def test_an_unknown_board_or_file_gets_one_line(tmp_path):
    assert "did you mean icestick?" in refusal(lambda: pinmap.load("icestik"))
    assert "none.toml: No such file" in refusal(lambda: pinmap.load("hx8k", tmp_path / "none.toml"))

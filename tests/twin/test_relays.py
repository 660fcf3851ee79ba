import re
from itertools import permutations, product

from twin.relay_diagram import parse
from twin.relays import RelayUnit
from twin.simulation import Simulation


def operate(diagram, *moves):
    """Move `key`, which starts closed, at each time. Relays take 3 s up and 1 s down."""
    sim = Simulation()
    sim.wire("key", 1)
    RelayUnit(sim, parse(re.sub(r"(?m)^[A-Z].*", r"\g<0> [pick-up 3 s, drop 1 s]", diagram)))
    for time_s in moves:
        sim.at(time_s, lambda: sim.set("key", 1 - sim["key"]))
    sim.run_until(100)
    return sim.trace


def test_contacts_in_series_and_parallel():
    feed = parse("X = A and (B or not C)").feeds["X"]
    for a, b, c in product([False, True], repeat=3):
        up = {"A": a, "B": b, "C": c}
        assert feed.conducts(lambda k, up=up: up[k.relay] == k.front) == (a and (b or not c))


def test_relays_take_their_own_times_and_wires_none():
    trace = operate("lamp = not B\nB = A\nA = key", 10, 20)
    assert trace["A"].changes() == [(11, 0), (23, 1)]
    assert trace["B"].changes() == [(12, 0), (26, 1)]
    assert list(trace["lamp"].spans()) == [(12, 26)]


def test_a_break_shorter_than_the_drop_time_moves_nothing():
    assert operate("A = key", 10, 10.9, 11, 11.9)["A"].changes() == []


def test_a_further_contact_opening_does_not_put_off_the_drop():
    assert operate("A = key\nB = key\nC = A and B and key", 10)["C"].changes() == [(11, 0)]


def test_a_stick_relay_starts_up_and_stays_down():
    assert operate("S = key and S", 10, 20)["S"].changes() == [(11, 0)]


def test_the_state_of_rest_does_not_hang_on_the_order_of_the_lines():
    lines = [
        "A = not key",
        "B = not A",
        "S = B and S",
        "T = T and key [normally down]",
        "U = not T",
    ]
    for order in permutations(lines):
        rest = parse("\n".join(order)).at_rest({"key": True})
        assert [name for name in "ABSTU" if rest[name]] == ["B", "S", "U"]


def test_a_relay_that_oscillates_is_stopped_until_an_input_changes():
    trace = operate("A = not A and not key", 1, 90)
    assert len(trace["A"].changes()) == 20
    assert list(trace["A_oscillates"].spans()) == [(44, 90)]

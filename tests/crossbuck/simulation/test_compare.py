import pytest

from crossbuck.devices.device import Tolerance
from crossbuck.simulation.compare import compare
from twin.trace import Trace, Wave

TOLERANCE = Tolerance(time_s=0.1, value=0.25)
PULSE = {1: 1, 2: 0}


def trace(initial=0, **signals):
    waves = {name: Wave(initial, [*edges], [*edges.values()]) for name, edges in signals.items()}
    return Trace(waves, end_s=10)


@pytest.mark.parametrize(
    "edges", [PULSE, {1.1: 1, 1.9: 0}, {1: 1.25, 2: 0}, PULSE | {9.95: 1}], ids=str
)
def test_edges_within_tolerance_agree(edges):
    assert compare(trace(x=PULSE), trace(x=edges), {"x": TOLERANCE}) is None


@pytest.mark.parametrize(
    ("edges", "line"),
    [
        ({1.2: 1, 2: 0}, "1.0000 s: twin 1, gateware 0 (the gateware's edge is 0.2000 s late; "),
        ({1: 1, 1.5: 0}, "1.5000 s: twin 1, gateware 0 (the gateware's edge is 0.5000 s early; "),
        ({1: 1}, "2.0000 s: twin 0, gateware 1 (only the twin has this edge)"),
        (PULSE | {9.8: 1}, "9.8000 s: twin 0, gateware 1 (only the gateware has this edge)"),
        ({1: 2, 2: 0}, "1.0000 s: twin 1, gateware 2 (the values may differ by 0.25)"),
        ({0.95: 1, 0.96: 0, 1: 1, 2: 0}, "0.9600 s: twin 1, gateware 0 ("),
    ],
    ids=["late", "early", "missing", "extra", "value", "glitch"],
)
def test_a_disagreement_names_the_signal_the_time_and_both_values(edges, line):
    assert str(compare(trace(x=PULSE), trace(x=edges), {"x": TOLERANCE})).startswith(f"x at {line}")


def test_the_starting_values_count():
    found = compare(trace(0, x={}), trace(1, x={}), {"x": TOLERANCE})
    assert str(found) == "x at 0.0000 s: twin 0, gateware 1 (from the start)"


def test_the_earliest_of_the_compared_signals_is_reported():
    twin, gateware = trace(x={3: 1}, y={2: 1}, z={1: 1}), trace(x={}, y={}, z={})
    assert compare(twin, gateware, {"x": TOLERANCE, "y": TOLERANCE}).signal == "y"

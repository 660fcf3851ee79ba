import pytest

import crossbuck
from tests.twin.bench import train

pytestmark = pytest.mark.usefixtures("sound_hdl")

G94 = {"least_pulse_s": 0.004, "stretch_s": 0.016}


def run(amplifier, kmh, *, job=crossbuck.simulate, faults=(), **keys):
    tables = {"amplifier": amplifier, "train": [train(kmh, axles_m=[0, 2])], "fault": list(faults)}
    return job({"site": {"line_speed_kmh": 350}, **tables}, **keys).scenarios[0]


def test_a_pulse_is_delayed_stretched_and_skewed():
    trace = run({**G94, "skew_s": 0.001}, 54).twin  # A wheel covers an element for 10 ms.
    assert trace["t1_a1_outer_far"].times_s[:2] == pytest.approx([4.999, 5.015])
    assert trace["t1_a1_outer_near"].times_s[:2] == pytest.approx([5.005, 5.021])
    long = run(G94, 18).twin["t1_a1_outer_near"]
    assert long.times_s[:2] == pytest.approx([5.004, 5.034])


@pytest.mark.parametrize(
    ("amplifier", "most_kmh", "cause"),
    [
        (G94, 135, "a wheel's pulse is too short"),
        ({"skew_s": -0.003}, 82, "the edges of a head's two elements are too close"),
        ({"stretch_s": 0.05}, 138, "one wheel's pulse runs into the next"),
    ],
)
def test_the_speed_that_the_note_names_is_where_counting_fails(amplifier, most_kmh, cause):
    under, over = run(amplifier, most_kmh - 1), run(amplifier, most_kmh * 1.11)
    assert (under.trains[0].axles, under.notes) == (2, [])
    assert under.trains[0].measured_kmh == pytest.approx(most_kmh - 1)
    assert over.trains[0].axles < 2
    assert f"too fast for the amplifier: over {most_kmh} km/h {cause}" in over.notes[0]


def test_a_train_that_the_amplifier_drops_is_unwarned_and_inside_the_envelope():
    result = run(G94, 140)
    assert (result.ok, result.trains[0].inside_envelope) == (False, True)


def test_a_missed_wheel_stays_missed_however_it_is_stretched():
    missing = [{"kind": "missing", "head": "a1_outer"}]
    assert len(run(G94, 100, faults=missing).twin["t1_a1_outer_far"].times_s) == 2


@pytest.mark.parametrize("kmh", [20, 134, 140])
def test_the_gateware_sees_the_same_pulses(kmh):
    """The second train is seen. A file with no call at all would get the acceptance suite."""
    trains = [train(kmh, axles_m=[0, 2]), train(100, axles_m=[0, 2], at_s=400)]
    amplifier = {**G94, "skew_s": 0.0005}
    tables = {"site": {"line_speed_kmh": 350}, "amplifier": amplifier, "train": trains}
    [result] = crossbuck.verify(tables, engine="native").scenarios
    assert result.agrees

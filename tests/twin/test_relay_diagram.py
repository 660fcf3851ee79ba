import pytest
from hypothesis import given
from hypothesis import strategies as st

from twin.relay_diagram import DiagramError, parse
from twin.relays import Delay


def test_times_and_their_limits():
    relays = parse(
        "format = 1\n1TR = a AND NOT b  # a remark\n"
        "S = 1TR [Pick up 100 ms, drop 2-3 s]\nTE = S [timer 2 min]\nlamp = TE"
    ).relays
    assert list(relays) == ["1TR", "S", "TE"]
    assert relays["S"].drop == Delay(2.5, 2, 3)
    assert relays["S"].pick_up.most_s == pytest.approx(0.125)
    assert (relays["TE"].timer, relays["TE"].pick_up) == (True, Delay(120, 114, 126))


def test_a_line_may_stand_for_each_track():
    circuit = parse("T_X = T_a and NOT_T\nR = t1_X and t2_X", ["t1", "t2"])
    assert (list(circuit.feeds), circuit.inputs) == (
        ["t1_X", "t2_X", "R"],
        ["t1_a", "NOT_T", "t2_a"],
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("A = b", "line 1 feeds A already"),
        ("X = not (A or B)", "write not A or not B"),
        ("X = A + B", "write or for contacts in parallel"),
        ("X = A && B", "write and for contacts in series"),
        ("X = !A", "write not for a back contact"),
        ("X = A B", "needs and or or"),
        ("X = (A or B", "closing bracket"),
        ("X = A and", "ends where it needs a contact"),
        ("A and B", "write COIL = contacts"),
        ("X Y = A", "cannot name a coil"),
        ("X = A drop 4 s", "square brackets"),
        ("X = A [drop 4]", "is no time"),
        ("X = A [dorp 4 s]", "did you mean drop"),
        ("X = A [drop 4 to 3 s]", "the shorter one first"),
        ("X = A [timer 4 s, pick-up 1 s]", "given twice"),
        ("x = A [drop 4 s]", "a relay is in capitals"),
        ("x = A or x", "feeds itself"),
        ("format = 2", "reads format 1"),
        ("X = " + "(" * 999, "nested too deeply"),
        ("X = open('made', 'w')", "out of place"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_gets_its_line_and_advice(line, message):
    with pytest.raises(DiagramError, match=f"^line 3: .*{message}"):
        parse(f"A = a\n\n{line}")


@given(st.lists(st.sampled_from([*"AbT_=()[],#\n 1.-", "and", "or", "not", "drop", " s", "timer"])))
def test_no_text_raises_anything_else(pieces):
    try:
        circuit = parse("X = " + "".join(pieces), ["t1"])
    except DiagramError as error:
        assert str(error).startswith("line ")
    else:
        assert "X" in circuit.relays

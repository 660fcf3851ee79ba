"""Where the prompt and the slow twin differ, the gateware may do as either. Only there."""

import pytest

from crossbuck.devices.device import Tolerance
from crossbuck.simulation.agreement import Reference
from twin.trace import Trace, Wave


def trace(times_s):
    return Trace({"x": Wave(0, times_s, [(n + 1) % 2 for n in range(len(times_s))])}, 100)


@pytest.mark.parametrize(
    ("prompt", "slow", "gateware", "agrees"),
    [
        ([10, 50], [10.015, 50], [10.012, 50], True),
        ([10, 50], [10.015, 50], [10.017, 50], False),
        ([10, 50], [10.015, 50], [9.998, 50], False),
        ([10, 50], [10.015, 50], [10.012, 50.002], False),
        ([10, 50], [10.015, 50], [10.003, 10.006, 10.009, 50], False),
        ([10, 50], [10.015, 50], [], False),
        ([15, 50], [10, 50], [10, 50], True),
        ([15, 50], [10, 50], [15, 50], True),
        ([15, 50], [10, 50], [16, 50], False),
        ([10, 11, 50], [50], [50], True),
        ([10, 11, 50], [50], [10], False),
        ([10, 11, 50], [50], [20, 21, 50], False),
        ([], [10], [], True),
        ([], [10], [9], False),
        ([10, 50], [10, 50], [10.012, 50], False),
    ],
)
def test_only_a_doubt_is_forgiven(prompt, slow, gateware, agrees):
    reference = Reference(trace(prompt), {"x": Tolerance(0.001)}, lambda _: trace(slow), 0.015)
    assert (reference.against(trace(gateware)).disagreement is None) == agrees


@pytest.mark.parametrize(
    ("gateware", "agrees"),
    [([10.012, 50], True), ([10.02, 50], False), ([10.012, 50.012], False)],
)
def test_logic_may_win_a_race_that_the_slow_twin_loses(gateware, agrees):
    """The edge at 10 s follows from a decision, and the one at 50 s does not."""

    def run_slow(from_s):
        return trace([10.015 if from_s > 5 else 5, 50])

    reference = Reference(trace([10, 50]), {"x": Tolerance(0.001)}, run_slow, 0.015)
    assert (reference.against(trace(gateware)).disagreement is None) == agrees


@pytest.mark.parametrize(
    ("twin", "lead", "gateware", "agrees"),
    [
        ([10, 10.0002], [10.0006, 50], [], True),
        ([10, 10.0002], [10.0006, 50], [10.0006, 10.0008], True),
        ([10, 10.0008], [10.0006, 50], [], False),  # There was time to show it.
        ([10, 10.0002], [10.0016, 50], [], False),  # The lead is late.
        ([10, 13], [10.0006, 50], [], False),
        ([20, 20.0002], [10.0006, 50], [], False),  # It does not start with the lead.
        ([10, 10.0002], [10.0006, 50], [10.0006, 13], False),
        ([], [10.0006, 50], [10.0006, 10.0008], False),
    ],
)
def test_a_pulse_may_be_missing_only_if_it_is_over_before_its_lead_has_come(
    twin, lead, gateware, agrees
):
    def both(times_s, lead_s):
        return Trace(trace(times_s).waves | {"lead": trace(lead_s)["x"]}, 100)

    tolerances = {"x": Tolerance(0.001, starts_with="lead"), "lead": Tolerance(0.001)}
    reference = Reference(both(twin, [10, 50]), tolerances, lambda _: Trace(), 0)
    assert (reference.against(both(gateware, lead)).disagreement is None) == agrees


@pytest.mark.parametrize(("other_s", "agrees"), [(10.0006, True), (10.0001, False)])
def test_a_late_lead_excuses_no_pulse_if_the_others_came_in_time(other_s, agrees):
    def waves(**times_s):
        return Trace({name: trace(each)["x"] for name, each in times_s.items()}, 100)

    follows = Tolerance(0.001, starts_with="lead")
    tolerances = {"x": follows, "y": follows, "lead": Tolerance(0.001)}
    twin = waves(x=[10, 10.0004], y=[10, 13], lead=[10, 50])
    found = Reference(twin, tolerances, lambda _: Trace(), 0).against(
        waves(x=[], y=[other_s, 13], lead=[10.0006, 50])
    )
    assert (found.disagreement is None) == agrees
    assert ("only the twin has a pulse on x at 10.0000 s" in str(found.note)) == agrees

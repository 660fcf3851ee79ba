"""Whether the gateware did what the twin does. docs/verifying.md explains the two references."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from math import inf

from crossbuck.devices.device import Device, Tolerance
from crossbuck.devices.reference import Run, Sampling, run_twin_sampled, run_twin_slow
from crossbuck.simulation.close_calls import between, less_overtaken
from crossbuck.simulation.compare import Disagreement, Margin, compare, margins
from twin.trace import Trace

_HAIR_S = 1e-6
# The first is tried first. The others decide an exact tie another way, and give the inputs the
# longest way in that the tolerance allows for, which matters only next to a reset.
SAMPLINGS = [
    Sampling(lag_ticks, wake_ticks, skew_s, order)
    for lag_ticks, wake_ticks, order in ((0, 0, 0), (3, 6, 0), (0, 0, 1), (0, 0, -1))
    for skew_s in (-_HAIR_S, _HAIR_S)
]


@dataclass(frozen=True)
class Agreement:
    """`twin` is the reference to show. It is `sampled` where the other would mislead."""

    twin: Trace
    disagreement: Disagreement | None
    margins: Mapping[str, Margin]
    sampled: bool = False
    note: str | None = None


class Reference:
    """A run of the twin, with the tolerances that go with it.

    `run_slow` gives the same run with every decision `decision_s` late, from a given time on. It is
    made only if the gateware differs from the first.
    """

    def __init__(
        self,
        prompt: Trace,
        tolerances: Mapping[str, Tolerance],
        run_slow: Callable[[float], Trace],
        decision_s: float,
    ) -> None:
        self._prompt = prompt
        self._tolerances = tolerances
        self._run_slow = cache(run_slow)
        self._decision_s = decision_s

    def against(self, gateware: Trace) -> Agreement:
        """Only the signals that `gateware` has are compared."""
        twin = self._prompt
        tolerances = {name: each for name, each in self._tolerances.items() if name in gateware}
        found = compare(twin, gateware, tolerances)
        note = None
        if found and (twin := less_overtaken(twin, gateware, tolerances)) is not self._prompt:
            first, found = found, compare(twin, gateware, tolerances)
            if not found:
                note = (
                    f"only the twin has a pulse on {first.signal} at {first.time_s:.4f} s, "
                    "which is over before the gateware's display has come on"
                )
        slow_from_s = 0.0
        while found and self._decision_s:
            slow = self._run_slow(slow_from_s)
            twin = between(twin, less_overtaken(slow, gateware, tolerances), gateware, tolerances)
            found = compare(twin, gateware, tolerances)
            if found:
                # A slow run that lost a race which the gateware won says nothing of later ones.
                again_s = found.time_s - 2 * self._decision_s - tolerances[found.signal].time_s
                if not slow_from_s <= self._parts_s(slow) < again_s:
                    break
                slow_from_s = again_s
        return Agreement(twin, found, margins(twin, gateware, tolerances), note=note)

    def _parts_s(self, slow: Trace) -> float:
        """When a slow run first differs from the prompt one by more than being late."""
        wide = {
            name: replace(each, time_s=each.time_s + 2 * self._decision_s)
            for name, each in self._tolerances.items()
        }
        parted = compare(self._prompt, slow, wide)
        return parted.time_s if parted else inf


def agreement(device: Device, twin: Run, gateware: Trace, *, strict: bool) -> Agreement:
    """Agreeing with the sampled twin is always enough. Unless `strict`, so is the other."""
    run_slow = partial(run_twin_slow, device, twin.ticks)
    plain = Reference(twin.trace, device.compared, run_slow, device.decision_s).against(gateware)
    loose = plain.disagreement
    if loose is None and plain.twin is not twin.trace:
        close = compare(twin.trace, gateware, device.compared)
        assert close is not None
        note = plain.note or (
            f"a decision is too close to call ({close.signal} at {close.time_s:.4f} s); the twin "
            f"agrees once it may take up to {1000 * device.decision_s:g} ms over it"
        )
        plain = replace(plain, twin=twin.trace, note=note)
    if loose is None and not strict:
        return plain
    found = replace(first_to_agree(sampled_references(device, twin.ticks), gateware), sampled=True)
    if found.disagreement:
        return plain if loose else found
    if loose is None:
        return replace(plain, margins=found.margins)
    note = (
        f"sampling tips a close decision ({loose.signal} at {loose.time_s:.4f} s); "
        "the twin agrees once its inputs are sampled too"
    )
    return replace(found, note=note)


def first_to_agree(references: Iterable[Reference], gateware: Trace) -> Agreement:
    """If none does, the disagreement with the first."""
    tried = []
    for reference in references:
        tried.append(reference.against(gateware))
        if tried[-1].disagreement is None:
            return tried[-1]
    return tried[0]


def sampled_references(
    device: Device, ticks: int, first: Trace | None = None
) -> Iterator[Reference]:
    """Each comes with tolerances that have lost what the sampling now accounts for.

    `first` is the run with the first sampling, if that has been made already.
    """
    for sampling in SAMPLINGS:
        run = partial(run_twin_sampled, device, ticks, sampling)
        tight = {
            name: replace(each, time_s=each.time_s - each.sampling_s - sampling.delay_s)
            for name, each in device.compared.items()
        }
        prompt = first if first and sampling is SAMPLINGS[0] else run()
        yield Reference(prompt, tight, run, device.decision_s)

"""Whether the gateware did what the twin does. docs/verifying.md explains the two references."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial

from crossbuck.devices.device import Device, Tolerance
from crossbuck.devices.reference import Run, Sampling, run_twin_sampled, run_twin_slow
from crossbuck.simulation.close_calls import between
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

    `run_slow` gives the same run with every decision as late as it may be. It is made only if the
    gateware differs from the first.
    """

    def __init__(
        self,
        prompt: Trace,
        tolerances: Mapping[str, Tolerance],
        run_slow: Callable[[], Trace] | None,
    ) -> None:
        self._prompt = prompt
        self._tolerances = tolerances
        self._run_slow = run_slow and cache(run_slow)

    def against(self, gateware: Trace) -> Agreement:
        """Only the signals that `gateware` has are compared."""
        twin = self._prompt
        tolerances = {name: each for name, each in self._tolerances.items() if name in gateware}
        found = compare(twin, gateware, tolerances)
        if found and self._run_slow:
            twin = between(twin, self._run_slow(), gateware, tolerances)
            found = compare(twin, gateware, tolerances)
        return Agreement(twin, found, margins(twin, gateware, tolerances))


def agreement(device: Device, twin: Run, gateware: Trace, *, strict: bool) -> Agreement:
    """Agreeing with the sampled twin is always enough. Unless `strict`, so is the other."""
    run_slow = partial(run_twin_slow, device, twin.ticks) if device.decision_s else None
    plain = Reference(twin.trace, device.compared, run_slow).against(gateware)
    loose = plain.disagreement
    if loose is None and plain.twin is not twin.trace:
        close = compare(twin.trace, gateware, device.compared)
        assert close is not None
        note = (
            f"a decision is too close to call ({close.signal} at {close.time_s:.4f} s); the twin "
            f"agrees once it may take up to {1000 * device.decision_s:g} ms over it"
        )
        plain = replace(plain, twin=twin.trace, note=note)
    if loose is None and not strict:
        return plain
    first = None
    for reference in sampled_references(device, twin.ticks):
        found = replace(reference.against(gateware), sampled=True)
        if found.disagreement is None:
            if loose is None:
                return replace(plain, margins=found.margins)
            note = (
                f"sampling tips a close decision ({loose.signal} at {loose.time_s:.4f} s); "
                "the twin agrees once its inputs are sampled too"
            )
            return replace(found, note=note)
        first = first or found
    return plain if loose or first is None else first


def sampled_references(device: Device, ticks: int) -> Iterator[Reference]:
    """Each comes with tolerances that have lost what the sampling now accounts for."""
    for sampling in SAMPLINGS:
        run = partial(run_twin_sampled, device, ticks, sampling)
        tight = {
            name: replace(each, time_s=each.time_s - each.sampling_s - sampling.delay_s)
            for name, each in device.compared.items()
        }
        yield Reference(
            run(), tight, partial(run, device.decision_s) if device.decision_s else None
        )

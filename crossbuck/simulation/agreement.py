"""Whether the gateware did what the twin does. docs/verifying.md explains the two references."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from crossbuck.devices.device import Device, Tolerance
from crossbuck.devices.reference import Run, Sampling, run_twin_sampled
from crossbuck.simulation.compare import Disagreement, Margin, compare, margins
from twin.trace import Trace

_HAIR_S = 1e-6
# The first is tried first. The others decide an exact tie the other way, and give the inputs the
# longest way in that the tolerance allows for, which matters only next to a reset.
SAMPLINGS = [
    Sampling(lag_ticks, wake_ticks, skew_s)
    for lag_ticks, wake_ticks in ((0, 0), (3, 6))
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


def agreement(device: Device, twin: Run, gateware: Trace, *, strict: bool) -> Agreement:
    """Agreeing with the sampled twin is always enough. Unless `strict`, so is the other."""
    tolerances = device.tolerances
    loose = compare(twin.trace, gateware, tolerances)
    plain = Agreement(twin.trace, loose, margins(twin.trace, gateware, tolerances))
    if loose is None and not strict:
        return plain
    first = None
    for sampled, tight in sampled_references(device, twin.ticks):
        found = Agreement(
            sampled, compare(sampled, gateware, tight), margins(sampled, gateware, tight), True
        )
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


def sampled_references(
    device: Device, ticks: int
) -> Iterator[tuple[Trace, Mapping[str, Tolerance]]]:
    """Each comes with tolerances that have lost what the sampling now accounts for."""
    for sampling in SAMPLINGS:
        yield (
            run_twin_sampled(device, ticks, sampling),
            {
                name: replace(each, time_s=each.time_s - each.sampling_s - sampling.delay_s)
                for name, each in device.tolerances.items()
            },
        )

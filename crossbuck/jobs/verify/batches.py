"""Runs the scenarios of one design in one simulator, since cocotb takes a second to start."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

from joblib import cpu_count

from crossbuck.devices.device import Device
from crossbuck.devices.reference import Run, run_twin
from crossbuck.simulation.cosim import Model, Stopped
from crossbuck.simulation.engines.cocotb import CocotbModel

_MOST_A_BATCH = 40  # Their traces are all in memory at once.


def batches(models: Sequence[Model], jobs: int | None) -> list[list[int]]:
    """Places in the list of each scenario's model. Each worker gets a share of every design."""
    found: list[list[int]] = []
    by_model = defaultdict[Model, list[int]](list)
    for place, model in enumerate(models):
        if _runs_many(model):
            by_model[model].append(place)
        else:
            found.append([place])
    for places in by_model.values():
        count = max(min(jobs or cpu_count(), len(places)), ceil(len(places) / _MOST_A_BATCH))
        found += [places[first::count] for first in range(count)]
    return sorted(found, key=len, reverse=True)


def _runs_many(model: Model) -> bool:
    return isinstance(model, CocotbModel) and model.strides


@dataclass(frozen=True)
class RanAhead:
    """A model that has already run some devices, for as long as their twins do."""

    model: Model
    runs: dict[int, Run]
    twins: dict[int, Run]

    @classmethod
    def of(cls, model: Model, devices: Sequence[Device]) -> Model:
        if len(devices) == 1 or not isinstance(model, CocotbModel):
            return model
        twins = {id(device): run_twin(device) for device in devices}
        try:
            runs = model.run_all([(device, twins[id(device)].ticks) for device in devices])
        except Stopped:  # One at a time, they show which it was.
            return model
        return cls(model, dict(zip(map(id, devices), runs, strict=True)), twins)

    def twin_run(self, device: Device) -> Run:
        return self.twins.pop(id(device), None) or run_twin(device)

    def run(self, device: Device, ticks: int) -> Run:
        ran = self.runs.pop(id(device), None)
        return ran if ran and ran.ticks == ticks else self.model.run(device, ticks)

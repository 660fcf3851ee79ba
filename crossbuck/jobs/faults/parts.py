"""Fails each part around the logic in turn, in the twin."""

from collections import defaultdict
from collections.abc import Sequence

from crossbuck.devices.reference import run_twin
from crossbuck.devices.roles import failable
from crossbuck.jobs.faults.model import Effect
from crossbuck.jobs.faults.results import PartFault
from crossbuck.jobs.faults.trial import Trial, classify


def part_faults(trials: Sequence[Trial]) -> list[PartFault]:
    """Each with its class, and the rules that it breaks which hold without it."""
    effects = defaultdict[str, Effect](lambda: Effect.NO_EFFECT)
    rules = defaultdict[str, set[str]](set)
    for trial in trials:
        device = failable(trial.scenario.device)
        sound = run_twin(device).trace
        excused = {(each.rule, each.train) for each in device.judge(sound).violations}
        for name, damaged in device.damaged():
            faulty = run_twin(damaged, at_least_s=sound.end_s).trace
            violations = damaged.judge(faulty).violations
            broken = {each.rule for each in violations if (each.rule, each.train) not in excused}
            time_s, greater = trial.deviation(sound, faulty)
            effect = classify(
                short=time_s is not None or not broken.isdisjoint(trial.safety.rules),
                greater=greater,
                flagged=trial.flagged(sound.waves, faulty.waves),
                shown_differs=any(sound[pin] != faulty[pin] for pin in trial.safety.shown),
            )
            effects[name] = max(effects[name], effect)
            rules[name] |= broken
    return [
        PartFault(name=name, effect=effect.label, rules=sorted(rules[name]))
        for name, effect in effects.items()
    ]

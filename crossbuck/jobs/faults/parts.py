"""Fails each part around the logic in turn, in the twin."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from crossbuck.devices.reference import run_twin
from crossbuck.devices.roles import failable
from crossbuck.jobs.faults.model import Effect
from crossbuck.jobs.faults.results import PartFault
from crossbuck.jobs.faults.trial import Trial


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
            deviation = trial.deviation(sound, faulty)
            breaches_s = [
                each.time_s
                for each in violations
                if each.rule in trial.safety.rules and (each.rule, each.train) not in excused
            ]
            verdict = trial.verdict(
                replace(deviation, short_s=deviation.short_s or breaches_s),
                sound.waves,
                faulty.waves,
                shown_differs=any(sound[pin] != faulty[pin] for pin in trial.safety.shown),
            )
            effects[name] = max(effects[name], verdict.effect)
            rules[name] |= broken
    return [
        PartFault(name=name, effect=effect.label, rules=sorted(rules[name]))
        for name, effect in effects.items()
    ]

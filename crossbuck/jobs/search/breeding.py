"""Chooses which runs to breed from: those nearest to harm, and those that met something rare."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import astuple, fields
from random import Random

from crossbuck.base.parallel import spread
from crossbuck.jobs.search.trials import Ground, Margins, Trial

_GENERATION, _BROOD, _ELITE = 200, 25, 12
_FRESH, _BY_MARGIN = 0.25, 0.3


def breed(ground: Ground, runs: int, seed: int, jobs: int | None) -> Iterator[Trial]:
    """The runs depend on the seed alone, and not on the number of processes."""
    pool = _Pool(Random(seed))
    for done in range(0, runs, _GENERATION):
        parents = pool.parents(min(_GENERATION, runs - done))
        calls = [
            (parents[first : first + _BROOD], f"{seed}-{done + first}")
            for first in range(0, len(parents), _BROOD)
        ]
        doing = f"Searching, after {done:,} of {runs:,} runs"
        for trials in spread(ground.try_children, calls, doing=doing, jobs=jobs):
            for trial in trials:
                pool.add(trial)
                yield trial


class _Pool:
    def __init__(self, rng: Random) -> None:
        self._rng = rng
        self._met = Counter[str]()
        self._best: dict[str, Trial] = {}  # for each situation, the run that came nearest to harm
        self._elites: list[list[Trial]] = [[] for _ in fields(Margins)]

    def add(self, trial: Trial) -> None:
        margins = astuple(trial.margins)
        for situation in sorted(trial.situations):
            self._met[situation] += 1
            held = self._best.setdefault(situation, trial)
            if trial.margins.could_warning_s <= held.margins.could_warning_s:
                self._best[situation] = trial
        for which, elite in enumerate(self._elites):
            # One run for each set of situations, or a single family would fill the list.
            rival = next((each for each in elite if each.situations == trial.situations), None)
            if rival is None or margins[which] < astuple(rival.margins)[which]:
                elite[:] = [*(each for each in elite if each is not rival), trial]
                elite.sort(key=lambda each: astuple(each.margins)[which])
                del elite[_ELITE:]

    def parents(self, count: int) -> list[Trial | None]:
        rng, situations = self._rng, list(self._best)
        rarity = [1 / self._met[situation] for situation in situations]

        def parent() -> Trial | None:
            kind = rng.random()
            if kind < _FRESH or not situations:
                return None
            if kind < _FRESH + _BY_MARGIN:
                return rng.choice(rng.choice(self._elites))
            return self._best[rng.choices(situations, rarity)[0]]

        return [parent() for _ in range(count)]

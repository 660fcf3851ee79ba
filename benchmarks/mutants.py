"""Measures the bundled regression by the share of mutants that it kills. See docs/mutants.md.

Run it from the project's folder, as `python -m benchmarks.mutants`.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Sequence

from benchmarks.mutation.scoring import Outcome, score
from crossbuck.base.errors import CrossbuckError
from crossbuck.devices.scenario import Scenario, load_scenario, load_suite

TARGET_PERCENT = 95


def regression() -> list[Scenario]:
    """The bundled scenarios that run the core of the paper's site."""
    design = load_scenario().device.design
    return [each for each in load_suite("regression") if each.device.design == design]


def report(outcomes: Sequence[Outcome]) -> bool:
    """Print the survivors and the figures, and say whether they meet the target."""
    counted = [outcome for outcome in outcomes if outcome.proof != "equivalent"]
    killers = Counter(outcome.killer for outcome in counted if outcome.killer)
    for outcome in sorted(counted, key=lambda outcome: outcome.mutant.source):
        if not outcome.killer:
            print(f"survives: {outcome.mutant.source}: {outcome.mutant}; {outcome.proof}")
    print("first killers:", ", ".join(f"{name} {n}" for name, n in killers.most_common()))
    percent = 100 * killers.total() / len(counted)
    print(
        f"{len(outcomes)} drawn, {len(outcomes) - len(counted)} proved equivalent; "
        f"{killers.total()} of {len(counted)} killed: {percent:.1f} % (target {TARGET_PERCENT} %)"
    )
    return percent >= TARGET_PERCENT


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=500, help="non-equivalent mutants")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if options.count < 1 or options.seed < 1:
        parser.error("--count and --seed must be 1 or more")
    outcomes = []
    try:
        for outcome in score(regression(), count=options.count, seed=options.seed):
            verdict = outcome.killer or outcome.proof
            print(f"{outcome.mutant.source}: {outcome.mutant}: {verdict}", file=sys.stderr)
            outcomes.append(outcome)
    except CrossbuckError as error:
        sys.exit(str(error))
    sys.exit(0 if report(outcomes) else 1)


if __name__ == "__main__":
    main()

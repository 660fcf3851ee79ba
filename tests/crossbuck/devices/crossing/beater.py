"""An evolutionary search for a train that beats a controller, run on the gateware."""

from dataclasses import dataclass
from random import Random

from crossbuck.base.parallel import spread
from crossbuck.devices.scenario import load_scenario
from crossbuck.simulation.engines.setup import Setup
from crossbuck.simulation.results import check
from twin.crossing.envelope import inside_envelope
from twin.crossing.evidence import Evidence

GENES = 14
ELITE = 20


@dataclass(frozen=True)
class Attempt:
    genes: tuple
    train: dict
    warning_s: float
    excess_s: float  # of the display's promise over the time left; negative while it is honest
    agrees: bool
    sampled: bool
    broken: tuple
    alarms: tuple


def train_from(genes):
    """Every gene is 0 to 1, and the ends of each range are the edges of the envelope."""
    nose, wheelbase, gap, cars, speed, phase, side, *driving = genes
    axles_m = [5 * nose]
    for number in range(1 + 4 * round(9 * cars**8)):
        axles_m.append(axles_m[-1] + (3.5 + 21.5 * gap if number % 2 else 1.5 + 2 * wheelbase))
    first_at, first_to, first_force, dwell, brake_to, brake_force, pause = driving
    speed_kmh, first_kmh = 5 + 125 * speed, 10 + 120 * first_to
    changes = [
        {
            "after_s": first_at**2 * min(80, 3600 / speed_kmh),
            "to_kmh": first_kmh,
            "accel_mps2": 0.5 if first_kmh > speed_kmh else 0.3 + 5 * first_force,
        },
        {
            "after_s": 20 * dwell**2,
            "to_kmh": first_kmh * brake_to,
            "accel_mps2": 0.3 + 5 * brake_force,
        },
        {"after_s": 10 * pause**2, "to_kmh": 130, "accel_mps2": 0.5},
    ]
    return {
        "axles_m": axles_m,
        "side": "AB"[side > 0.5],
        "at_s": 0.1 + phase / 1000,
        "speed_kmh": speed_kmh,
        "changes": changes,
    }


def attempt(site, model, genes):
    train = train_from(genes)
    scenario = load_scenario({"site": site, "train": [train]})
    crossing = scenario.device
    assert inside_envelope(crossing.site, crossing.trains[0])
    result = check(scenario, model)
    overstated = Evidence(crossing.site, crossing.trains, result.gateware).overstated
    warning_s = result.trains[0].warning_s
    return Attempt(
        genes=genes,
        train=train,
        warning_s=float("-inf") if warning_s is None else warning_s,
        excess_s=max((excess_s for excess_s, _ in overstated.values()), default=float("-inf")),
        agrees=result.agrees,
        sampled=result.sampled,
        broken=tuple(violation.rule for violation in result.violations),
        alarms=tuple(alarm.cause for alarm in result.alarms),
    )


def search(site, *, generations, size, seed=1, jobs=None):
    """A third of each generation is new; the rest is bred from the worst so far on each score."""
    rng = Random(seed)
    model = Setup("native").build(load_scenario({"site": site}).device.design)
    attempts = []

    def fresh():
        return tuple(min(max(rng.uniform(-0.15, 1.15), 0), 1) for _ in range(GENES))

    def bred(parents):
        reach = rng.choice([0.3, 0.05, 0.005])
        pairs = zip(rng.choice(parents).genes, rng.choice(parents).genes, strict=True)
        mixed = (second if rng.random() < 0.2 else first for first, second in pairs)
        return tuple(min(max(g + rng.gauss(0, reach) * (rng.random() < 0.4), 0), 1) for g in mixed)

    for _ in range(generations):
        elites = [
            sorted(attempts, key=lambda each: each.warning_s)[:ELITE],
            sorted(attempts, key=lambda each: -each.excess_s)[:ELITE],
        ]
        brood = [bred(elites[n % 3]) if attempts and n % 3 < 2 else fresh() for n in range(size)]
        attempts += spread(attempt, [(site, model, g) for g in brood], doing="Searching", jobs=jobs)
    return attempts

"""Traffic for a line's random and fault campaigns, and what such traffic has covered."""

from collections import Counter
from collections.abc import Mapping
from random import Random
from typing import Any

from twin.line.layout import Line
from twin.line.rules import Evidence
from twin.line.traction import TRACTION


def standard(line: Line, tables: Mapping[str, Any]) -> dict[str, Any]:
    """A train, one close behind it, and on single line one that waits at the other end."""
    starts = [("A", 1), ("A", 25), *[("B", 30)] * line.single]
    services = [{"stock": "railcar", "side": side, "at_s": at_s} for side, at_s in starts]
    return {**tables, "expect": [], "service": services}


def draw(line: Line, tables: Mapping[str, Any], rng: Random, trains: int) -> dict[str, Any]:
    line_kmh = round(line.line_speed_mps * 3.6, 6)
    services, at_s = [], 1.0
    for _ in range(trains):
        top_kmh = max(round(line_kmh * rng.choice([1, rng.uniform(0.4, 1)]) - 0.05, 1), 5)
        stop = {
            "at_m": round(rng.uniform(0.05, 0.95) * line.length_m),
            "dwell_s": rng.randint(0, 60),
        }
        services.append(
            {
                "stock": rng.choice(list(TRACTION)),
                "side": rng.choice(line.sides).upper(),
                "at_s": round(at_s, 3),
                "top_kmh": top_kmh,
                "speed_kmh": rng.choice([top_kmh, top_kmh, 0]),
                "stops": [stop] * (rng.random() < 0.3),
            }
        )
        at_s += rng.uniform(0, 1.5) * line.length_m / line.line_speed_mps
    return {**tables, "expect": [], "service": services}


def coverage(run: Evidence) -> Counter[str]:
    counts = Counter[str]()
    for service in run.services:
        outcome = run.outcome(service)
        points = {f"enters from {side.upper()}": service.side == side for side in run.line.sides}
        points |= {
            "starts from rest": not service.entry_mps,
            "has a booked stop": bool(service.stops),
            "is held by the block": outcome.stood_s > sum(s for _, s in service.stops) + 3,
            "runs without standing": not outcome.stood_s,
        }
        if run.line.system in ("automatic", "cab"):
            points["meets a restrictive aspect"] = outcome.checks > 0
            points["meets only clear aspects"] = outcome.checks == 0
        for point, hit in points.items():
            counts[point] += hit
    return counts

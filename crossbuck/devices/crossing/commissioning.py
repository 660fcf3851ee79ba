"""What a guarded core needs between power-on and a scenario's time 0."""

from collections.abc import Iterator, Mapping

from twin.crossing.counting import elements
from twin.crossing.sensors import heads
from twin.crossing.site import Site


def reset_and_sweep(site: Site) -> Iterator[Mapping[str, int]]:
    """The levels of the pins, step by step: a preparatory reset, then one axle from A to B."""

    def high(*wires: str) -> dict[str, int]:
        return {f"{track}_{wire}": 1 for track in site.track_names for wire in wires}

    yield high("reset")
    yield high()
    for side, order in ("a", 1), ("b", -1):
        for head in list(heads(site))[::order]:
            first, second = elements(side + head)[::order]
            yield from (high(first), high(first, second), high(second), high())

"""What a fault campaign needs of a crossing: traffic to try it with, and its parts to fail."""

from collections.abc import Iterator, Mapping
from typing import Any

from twin.crossing import circuits
from twin.crossing.faults import CoilFault, Fault, Weld
from twin.crossing.site import Site


def standard_traffic(site: Site, tables: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """A train from each side that has to be waited for; the second then speeds up."""
    line_kmh = site.line_speed_mps * 3.6
    # About 40 s away, which keeps a campaign short and still leaves a wait to get wrong.
    kmh = min(3.6 * site.approach_m / (site.warning_s + 10), 0.8 * line_kmh)
    away = {"to_kmh": line_kmh, "accel_mps2": site.max_accel_mps2}
    trains = {
        "a": {"side": "A", "changes": [{"at_m": 0, **away}]},
        "b": {"side": "B", "changes": [{"at_m": 0.7 * site.approach_m, **away}]},
    }
    return {
        f"{track}-{name}": {
            **tables,
            "train": [
                {"stock": "railcar", "track": number, "at_s": 0.5, "speed_kmh": kmh, **train}
            ],
        }
        for number, track in enumerate(site.track_names, start=1)
        for name, train in trains.items()
    }


def relay_faults(site: Site) -> Iterator[tuple[str, Fault]]:
    """Each coil open, and each contact of a relay welded."""
    circuit = circuits.circuit(site)
    relays = circuit.relays
    for relay in relays:
        yield f"{relay} coil open", CoilFault(relay, live=False, at_s=0)
    for coil, feed in circuit.feeds.items():
        for contact in dict.fromkeys(feed.contacts()):
            if contact.relay in relays:
                name = f"{contact.relay} {'front' if contact.front else 'back'} welded, in {coil}"
                yield name, Weld(contact, (coil,), at_s=0)

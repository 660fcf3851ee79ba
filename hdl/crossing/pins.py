"""The ports that every crossing core has. docs/gateware.md describes them."""

from collections.abc import Iterable

from hdl.core import Port
from hdl.crossing.approach import TRANSIT_BITS
from hdl.crossing.display import LED_COUNT
from hdl.crossing.tally import AXLE_BITS

SIDES = "ab"
LEDS = [f"led{number + 1}" for number in range(LED_COUNT)]


def display_pins() -> dict[str, Port]:
    return {name: Port("out", safe=0) for name in [*LEDS, "arrow_a", "arrow_b"]}


def probe_pins(approaches: Iterable[str]) -> dict[str, Port]:
    return {
        f"{approach}_{name}": Port("out", width, probe=True)
        for approach in approaches
        for name, width in (("axles", AXLE_BITS), ("transit", TRANSIT_BITS))
    }

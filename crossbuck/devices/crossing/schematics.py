"""The relay circuit and the display's chips, as the report draws them."""

from collections.abc import Iterator

from crossbuck.devices.picture import Pin, Rung, Stage
from twin.crossing import circuits
from twin.crossing.display import INNER, LEDS
from twin.crossing.site import Site
from twin.relays import Contact, Feed


def rungs(site: Site) -> Iterator[Rung]:
    circuit = circuits.circuit(site)
    for name, feed in circuit.feeds.items():
        relay, drawn = circuit.relays.get(name), _drawn(feed)
        if relay is None:
            yield Rung(signal=name, feed=drawn, kind="wire")
        elif relay.timer:
            yield Rung(signal=name, feed=drawn, kind="timer", note=f"{relay.pick_up.usual_s:g} s")
        else:
            times = {"picks up": relay.pick_up, "drops": relay.drop}
            slow = [f"{what} in {it.usual_s:g} s" for what, it in times.items() if not it.quick]
            yield Rung(
                signal=name, feed=drawn, kind="slow" if slow else "relay", note=", ".join(slow)
            )


def _drawn(feed: Feed) -> object:
    if isinstance(feed, Contact):
        return [feed.relay, feed.front]
    return {"series" if feed.series else "parallel": list(map(_drawn, feed.parts))}


def chip_chain(site: Site) -> list[Stage]:
    """The last LED is lit whenever the board has power. The guarded display has no such chips."""
    if site.policy == "guarded":
        return []
    powered, (clock, *count) = LEDS[0], INNER
    steps = range(1, len(LEDS))
    return [
        Stage(
            label="7404",
            job="power-on reset",
            inputs=["1A"],
            outputs=[Pin(label="2Y", signals=[powered])],
        ),
        Stage(
            label="555",
            job="one step a period",
            inputs=["/RESET"],
            outputs=[Pin(label="OUT", signals=[clock])],
        ),
        Stage(
            label="7490",
            job="counts the steps",
            inputs=["CKA"],
            outputs=[
                Pin(label=f"Q{bit}", signals=[q]) for bit, q in zip("ABCD", count, strict=True)
            ],
        ),
        Stage(
            label="4028",
            job="decodes the count",
            inputs=list("ABCD"),
            outputs=[Pin(label=f"Q{n}", signals=count, value=n) for n in steps],
        ),
        Stage(
            label="5 x 7474",
            job="hold the LEDs",
            inputs=["CLK"] * len(steps),
            outputs=[Pin(label=led, signals=[led]) for led in LEDS[::-1]],
        ),
    ]

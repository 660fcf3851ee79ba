"""From a wheel on the rail to a count."""

from itertools import pairwise

from amaranth.hdl import Cat, Mux, Signal, Value

from hdl.crossing.guarded.core import GuardedCore
from hdl.formal import implies
from hdl.properties.guarded.observer import OfOneTrack

FAR, BOTH = 1, 2  # of the four places of a wheel, which are: off, far, both, near
COUNT_TICKS = 5


def _pins(place: Value) -> Value:
    return place ^ (place >> 1)


class Wheels(OfOneTrack):
    """Ghost wheels drive the pins. They may stop, rock and reverse; each place takes 3 ticks."""

    def specify(self, core: GuardedCore) -> None:
        for name, head in core.heads.items():
            if not name.startswith(self.part):
                continue
            moves, back = Signal(name=f"{name}_moves"), Signal(name=f"{name}_back")
            self.inputs += [moves, back]
            places = [Signal(2, init=BOTH, name=f"{name}_wheel")]
            for _ in range(COUNT_TICKS + 1):
                places.append(self.last(places[-1], init=BOTH))
            settled = (places[0] == places[1]) & (places[1] == places[2])
            self.on_tick(places[0], places[0] + Mux(moves & settled, Mux(back, -1, 1), 0))
            pins = Cat(core.port(f"{name}_far"), core.port(f"{name}_near"))
            self.m.d.comb += pins.eq(_pins(places[0]))

            seen = [*head.filter.stages, head.filter.level, head.before]
            self.invariant(
                "the-filter-delays-a-wheel",
                *(level == _pins(place) for level, place in zip(seen, places[1:], strict=True)),
                *((now - then)[:2] != 2 for now, then in pairwise(places)),
                *(
                    implies(places[n] != places[n + 1], places[n + 1] == earlier)
                    for n in range(COUNT_TICKS)
                    for earlier in places[n + 2 : n + 4]
                ),
            )
            now, then = places[COUNT_TICKS:]
            self.require(
                "every-wheel-is-a-count",
                "A head counts, 5 ticks later, exactly the wheels that pass its place either way",
                holds=(head.axles.inward == ((then == FAR) & (now == BOTH)))
                & (head.axles.outward == ((then == BOTH) & (now == FAR))),
                cover=head.axles.inward,
                distant=True,
            )

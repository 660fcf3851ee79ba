"""Relay circuits: contacts in series and parallel that feed coils. A dead coil drops its relay."""

from collections import Counter
from collections.abc import Callable, Container, Iterator, Mapping
from dataclasses import dataclass, field

from twin.simulation import Action, Simulation, Timer

# A relay that has moved this often, with no change from outside, is taken to oscillate.
MOST_MOVES = 20
OSCILLATES = "_oscillates"
QUICK_S = 0.5


@dataclass(frozen=True)
class Delay:
    """A run takes the `usual_s`; a proof takes any time between the limits."""

    usual_s: float
    least_s: float
    most_s: float

    @classmethod
    def about(cls, usual_s: float, share: float) -> "Delay":
        return cls(usual_s, usual_s * (1 - share), usual_s * (1 + share))

    @property
    def quick(self) -> bool:
        return self.most_s <= QUICK_S


@dataclass(frozen=True)
class Relay:
    """If its circuit would hold it either way, it starts up unless it is `normally_down`."""

    pick_up: Delay
    drop: Delay
    timer: bool = False
    normally_down: bool = False


@dataclass(frozen=True)
class Contact:
    relay: str
    front: bool

    def conducts(self, closed: "Callable[[Contact], bool]") -> bool:
        return closed(self)

    def contacts(self) -> "Iterator[Contact]":
        yield self


@dataclass(frozen=True)
class Network:
    series: bool
    parts: "tuple[Contact | Network, ...]"

    def conducts(self, closed: Callable[[Contact], bool]) -> bool:
        return (all if self.series else any)(part.conducts(closed) for part in self.parts)

    def contacts(self) -> Iterator[Contact]:
        for part in self.parts:
            yield from part.contacts()


Feed = Contact | Network


@dataclass(frozen=True)
class Circuit:
    """`feeds` has every coil, and every plain wire, which takes no time."""

    feeds: Mapping[str, Feed]
    relays: Mapping[str, Relay]
    lines: Mapping[str, int] = field(default_factory=dict)  # of the diagram, for messages

    @property
    def inputs(self) -> list[str]:
        used = (contact.relay for feed in self.feeds.values() for contact in feed.contacts())
        return [name for name in dict.fromkeys(used) if name not in self.feeds]

    def at_rest(self, inputs: Mapping[str, bool]) -> dict[str, bool] | None:
        """A state in which nothing moves, if there is one. The order of the lines does not count,
        but between stick relays that could not all be as they should.
        """
        known = dict(inputs)
        progress = True
        while progress:
            progress = False
            for name, feed in self.feeds.items():
                surely = feed.conducts(lambda each: known.get(each.relay) == each.front)
                maybe = feed.conducts(lambda each: known.get(each.relay, each.front) == each.front)
                if surely == maybe:
                    progress |= name not in known
                    if known.setdefault(name, surely) != surely:
                        return None
        undecided = [name for name in self.relays if name not in known]
        if not undecided:
            return known
        name = min(undecided, key=lambda n: (not self.relays[n].normally_down, not self._sticks(n)))
        up = not self.relays[name].normally_down
        return self.at_rest(known | {name: up}) or self.at_rest(known | {name: not up})

    def _sticks(self, name: str) -> bool:
        return Contact(name, front=True) in self.feeds[name].contacts()


class RelayUnit:
    """A circuit at work. Each relay is a wire of the simulation, at 1 while it is picked up.

    It starts at rest. A relay that oscillates is stopped until an input changes, and raises the
    wire `<name>_oscillates`. The inputs in `echoes` only follow the circuit, and do not count.
    """

    def __init__(self, sim: Simulation, circuit: Circuit, echoes: Container[str] = ()) -> None:
        self._sim = sim
        self._circuit = circuit
        self._overrides: dict[str, bool | None] = {}
        self._welds: set[tuple[str, Contact]] = set()
        self._moves = Counter[str]()
        rest = circuit.at_rest({name: bool(sim[name]) for name in circuit.inputs})
        for name in circuit.feeds:
            sim.wire(name, int(rest[name]) if rest else 0)
        sim.watch((name for name in circuit.inputs if name not in echoes), self._disturbed)
        self._follow = {name: self._connect(name) for name in circuit.feeds}
        for follow in () if rest else self._follow.values():
            follow()

    def override(self, coil: str, live: bool | None) -> None:
        """Feed a coil by a jumper, or open it; None mends it."""
        self._overrides[coil] = live
        self._disturbed()
        self._follow[coil]()

    def weld(self, coil: str, contact: Contact, welded: bool) -> None:
        """Make one contact in the feed of a coil stay closed, or free it again."""
        (self._welds.add if welded else self._welds.discard)((coil, contact))
        self._disturbed()
        self._follow[coil]()

    def _disturbed(self) -> None:
        stopped = [name for name, moves in self._moves.items() if moves > MOST_MOVES]
        self._moves.clear()
        for name in stopped:
            self._sim.set(name + OSCILLATES, 0)
            self._follow[name]()

    def _connect(self, name: str) -> Action:
        sim, feed, relay = self._sim, self._circuit.feeds[name], self._circuit.relays.get(name)

        def move() -> None:
            self._moves[name] += 1
            if self._moves[name] <= MOST_MOVES:
                sim.set(name, int(not sim[name]))
            else:
                sim.wire(name + OSCILLATES)
                sim.set(name + OSCILLATES, 1)

        armature = Timer(sim, move)

        def closed(contact: Contact) -> bool:
            return bool(sim[contact.relay]) == contact.front or (name, contact) in self._welds

        def follow() -> None:
            live = self._overrides.get(name)
            if live is None:
                live = feed.conducts(closed)
            if relay is None:
                sim.set(name, int(live))
            elif live == sim[name]:
                armature.stop()  # The coil changed back before the armature had moved.
            elif not armature.running:
                armature.start((relay.pick_up if live else relay.drop).usual_s)

        sim.watch(dict.fromkeys(contact.relay for contact in feed.contacts()), follow)
        return follow

"""What is proved of the guarded controller. docs/guarded-proofs.md has the table.

Margins are written out again here, not read from the logic, so that a changed one is noticed.
"""

from collections.abc import Iterable
from itertools import pairwise

from amaranth.hdl import Cat, Mux, Signal, Value

from hdl.crossing.guarded.core import GuardedCore
from hdl.crossing.guarded.predictor import PASS_TICKS
from hdl.crossing.guarded.track import Track
from hdl.crossing.pins import LEDS
from hdl.formal import Specification, every, implies
from hdl.timebase import ticks

CALL_MARGIN_S = 0.52
DISPLAY_MARGIN_S = 0.002


class Ticked(Specification):
    def last(self, value: Value, *, init: int = 0) -> Signal:
        """`value` on the last tick, or `init` if there has been none since the reset."""
        before = Signal(value.shape(), init=init, name="last")
        with self.m.If(self.tick):
            self.m.d.sync += before.eq(value)
        return before


class OfOneTrack(Ticked):
    @classmethod
    def parts(cls, core: GuardedCore) -> Iterable[str]:
        return core.tracks


def _road(track: Track) -> Value:
    counters = track.sections.counters
    return counters[len(counters) // 2].count


def _occupied(track: Track) -> Value:
    """A bit for each side that has an axle counted in."""
    counts = [counter.count for counter in track.sections.counters]
    middle = len(counts) // 2
    return Cat(Cat(counts[:middle]).any(), Cat(counts[middle + 1 :]).any())


def _crossings(track: Track) -> list[tuple[Value, Value]]:
    """For each head from side A to side B, its counts towards B and towards A."""
    side_a = [(head.inward, head.outward) for head in track.a]
    return side_a + [(head.outward, head.inward) for head in reversed(track.b)]


class Protection(OfOneTrack):
    """When the road must be closed, whatever the deadline says."""

    def specify(self, core: GuardedCore) -> None:
        track = core.tracks[self.part]
        relay, fault = core.port(f"{self.part}_xc"), core.port(f"{self.part}_fault")

        on_road = _road(track) != 0
        held = self.last(track.called & (_occupied(track) | on_road.replicate(2)))
        self.require(
            "the-warning-holds-until-counted-out",
            "A side's call keeps the relay down until that side and the road have no axles",
            holds=implies(track.called, ~relay) & ((held & ~track.called) == 0),
            cover=self.past(held.any()) & relay,
            distant=True,
        )
        self.warns(
            "an-axle-on-the-road-warns",
            "The relay is down 1 tick after any with an axle between the road heads",
            on_road,
            relay,
        )
        self.warns("any-fault-warns", "The relay is down 1 tick after any fault", fault != 0, relay)
        self.faults(track, fault)
        self.sweep(track, core.resets[self.part].level, relay, fault)

    def warns(self, name: str, statement: str, cause: Value, relay: Signal) -> None:
        due = self.last(cause)
        self.require(
            name, statement, holds=implies(due, ~relay), cover=due & self.past(relay), distant=True
        )

    def faults(self, track: Track, fault: Signal) -> None:
        sections, tracker = track.sections, track.tracker
        self.invariant("lost-counts-are-a-fault", implies(track.supervisor.counts_lost, fault != 0))
        broken = Cat(counter.overrun for counter in sections.counters).any() | sections.stuck
        unlikely = tracker.overspeed | tracker.too_quick | sections.stray
        due = self.last(broken | ~sections.swept & (unlikely | (fault != 0)))
        self.require(
            "a-fault-holds-until-a-sweep",
            "Whatever is detected is a fault 1 tick later, and only a sweep ends one",
            holds=implies(due, fault != 0),
            cover=self.past(due) & (fault == 0) & self.last(fault != 0),
            distant=True,
        )

    def sweep(self, track: Track, button: Value, relay: Signal, fault: Signal) -> None:
        m = self.m
        counting = Cat(forward | backward for forward, backward in _crossings(track))
        heard = Signal(len(counting), name="heard_since_button")
        prepared, owed = Signal(), Signal(init=1)
        with m.If(self.tick & button):
            m.d.sync += [prepared.eq(1), owed.eq(1), heard.eq(0)]
        with m.Elif(self.tick):
            m.d.sync += heard.eq(heard | counting)
            with m.If(prepared & heard.all() & (_occupied(track) == 0) & (_road(track) == 0)):
                m.d.sync += owed.eq(0)
        self.invariant(
            "an-owed-sweep-is-a-fault",
            implies(owed, fault != 0),
            implies(~prepared, track.supervisor.counts_lost),
            (track.sections.heard & ~heard) == 0,
        )
        self.require(
            "no-reset-opens-the-road",
            "After a restart or an operator's reset, the relay is down until the operator has "
            "reset, every head has counted since, and the track is empty",
            holds=implies(self.last(owed, init=1), ~relay),
            cover=relay,
        )


class Deadline(OfOneTrack):
    def specify(self, core: GuardedCore) -> None:
        track, relay = core.tracks[self.part], core.port(f"{self.part}_xc")
        scale, tracker, predictor = core.scale, track.tracker, track.tracker.predictor

        moved_in = Signal(2)
        inbound = moved_in & _occupied(track)
        inward = Cat(Cat(head.inward for head in side).any() for side in (track.a, track.b))
        with self.m.If(self.tick):
            self.m.d.sync += moved_in.eq(inbound | inward)
        self.invariant("inbound-axles-are-remembered", track.moved_in == moved_in)
        self.invariant("one-side-is-followed", track.owner != 0b11)

        def less(value: Value, amount: int) -> Value:
            return Mux(value > amount, value - amount, 0)

        def expected(left: Signal, first: int, ready: Value, age: int) -> Value:
            running = Mux(ready, less(predictor.result, age), less(left, 1))
            return self.last(Mux(tracker.begin, first, running))

        earliest = expected(
            tracker.earliest, scale.horizon, predictor.earliest_ready, 2 * PASS_TICKS + 1
        )
        steady = expected(
            tracker.steady, 2**scale.time_bits - 1, predictor.steady_ready, PASS_TICKS + 1
        )
        self.require(
            "the-deadline-runs-down",
            "Each arrival time falls by 1 a tick, but for a new train or a backdated measurement",
            holds=(tracker.earliest == earliest)
            & ((tracker.steady == steady) | (tracker.steady == 0))
            & implies(self.last(tracker.begin), self.last(inbound == 0)),
            cover=tracker.waiting & (tracker.earliest + 1 == self.past(tracker.earliest)),
            distant=True,
        )

        near = tracker.earliest <= ticks(scale.min_warning_s + CALL_MARGIN_S)
        late = near | (tracker.steady <= ticks(scale.warning_s))
        due = self.last(inbound & (late.replicate(2)))
        self.require(
            "the-deadline-is-kept",
            "An inbound train is called, and the relay down, 1 tick after either time is reached",
            holds=implies(due, ~relay) & ((due & ~track.called) == 0),
            cover=due.any() & self.last(near & tracker.following) & self.past(relay),
            distant=True,
        )

        # The road heads are left out: an axle turns back there only after it has been called.
        back = Cat(Cat(head.outward for head in side[:-1]).any() for side in (track.a, track.b))
        doubt = (inbound & back).any() | (inbound == 0b11)
        doubt |= inbound.any() & tracker.stopwatch.spoilt
        unfollowed = self.last(inbound & ~Mux(tracker.following, track.owner, 0))
        self.require(
            "a-lost-train-is-called",
            "A train that turns back, is opposed or cannot be timed is lost after 1 tick, and an "
            "inbound train that is not followed is called, and the relay down, after 1 more",
            holds=implies(self.last(doubt), ~tracker.following)
            & implies(unfollowed, ~relay)
            & ((unfollowed & ~track.called) == 0),
            cover=unfollowed.any() & self.last(self.last(doubt)) & self.past(relay),
            distant=True,
        )


class Counters(OfOneTrack):
    def specify(self, core: GuardedCore) -> None:
        track, tally = core.tracks[self.part], core.tallies[self.part]
        sections, tracker = track.sections, track.tracker
        stopwatch, bounds = tracker.stopwatch, tracker.bounds

        heads = _crossings(track)
        for counter, before, after in zip(sections.counters, heads, heads[1:], strict=False):
            total = counter.count + before[0] - before[1] - after[0] + after[1]
            impossible = (total < 0) | (total > counter.most)
            self.require(
                "every-axle-is-counted",
                "A section's count follows its two heads exactly, or it is a miscount",
                holds=implies(impossible, sections.miscount)
                & (self.last(track.reset | impossible) | (counter.count == self.last(total))),
                cover=_road(track) == self.past(_road(track)) + 1,
                distant=True,
            )

        ages = stopwatch.ages
        self.invariant(
            "the-stopwatch-is-in-order",
            ages[0] <= core.scale.longest_transit,
            *(younger <= older for older, younger in pairwise(ages)),
        )
        moved = stopwatch.clear | stopwatch.leave | stopwatch.spoilt
        counts = [*sections.counters, tally.inside, *tally.entered.values()]
        timers = [*sections.passing, sections.plausible]
        road = sections.counters[len(sections.counters) // 2]
        terms = [
            *(self.steps(c.count, [-2, -1, 1, 2], unless=c.clear) for c in counts),
            *(self.steps(timer.left, [-1], unless=timer.start) for timer in timers),
            *(self.steps(age, [1], unless=moved) for age in ages),
            self.steps(bounds.speed, [1], unless=~bounds.run | bounds.limit),
            bounds.speed <= core.scale.line_speed,
            self.last(bounds.place) | (bounds.distance <= self.last(bounds.distance)),
            self.last(bounds.mark) | (bounds.gap <= self.last(bounds.gap)),
        ]
        if len(core.scale.traps_m) > 1:
            terms.append(self.steps(tracker.trap, [1], unless=tracker.begin))
            terms.append(tracker.trap < len(core.scale.traps_m))
        self.require(
            "no-counter-wraps",
            "Each axle count, timer, transit time and bound moves by its own steps, and stops",
            holds=every(terms),
            cover=self.past(self.tick & ~self.reset & (road.count == road.most) & road.overrun),
            distant=True,
        )


class Honesty(Ticked):
    def specify(self, core: GuardedCore) -> None:
        leds, on = Cat(map(core.port, LEDS)), core.arrow_a | core.arrow_b
        before = self.last(leds)
        self.require(
            "the-display-never-rises",
            "No LED lights while any is lit",
            holds=implies(before, (leds & ~before) == 0),
            cover=leds.any() & (before & ~leds).any(),
            distant=True,
        )
        self.require(
            "the-last-led-stays-lit",
            "The last LED is lit while an arrow is, and no LED is lit without one",
            holds=Mux(on, leds[0], leds == 0),
            cover=on & (leds == 1) & (before > 1),
            distant=True,
        )

        step_s = core.scale.warning_s / len(LEDS)
        for name, track in core.tracks.items():
            unknown = (track.moved_in & _occupied(track) & ~track.owner).any()
            unknown |= core.port(f"{name}_fault") != 0
            known = Mux(track.owner.any(), track.tracker.earliest, core.scale.horizon)
            left = self.last(Mux(unknown, 0, known))
            self.require(
                "the-display-never-overstates",
                "An LED is lit only if, 1 tick ago, no train could arrive in the time it promises",
                holds=every(
                    implies(leds[n], left > ticks(n * step_s + DISPLAY_MARGIN_S))
                    for n in range(1, len(leds))
                ),
                cover=leds[1] & (left == ticks(step_s + DISPLAY_MARGIN_S) + 1),
                distant=True,
            )

"""The tracker is told what the pins say, and the relay obeys the tracker."""

from amaranth.hdl import Mux, Signal, Value

from hdl.crossing.guarded.core import GuardedCore
from hdl.crossing.guarded.predictor import PASS_TICKS
from hdl.formal import implies
from hdl.properties.guarded.observer import Observer, OfOneTrack
from hdl.timebase import ticks

CALL_MARGIN_S = 0.52


class Deadline(OfOneTrack):
    def specify(self, core: GuardedCore) -> None:
        seen, scale = Observer(self, core, self.part), core.scale
        tracker = core.tracks[self.part].tracker
        predictor, relay = tracker.predictor, seen.relay

        own = Mux(seen.owns[1], seen.inward[1], seen.inward[0])[: len(tracker.inward)]
        self.require(
            "the-tracker-is-told-of-every-axle",
            "The tracker begins on just those trains that come in alone, and gets their counts",
            holds=(tracker.begin == seen.begins.any()) & implies(seen.owns, tracker.inward == own),
            cover=seen.owns.any() & own.any(),
            distant=True,
        )

        def less(value: Value, amount: int) -> Value:
            return Mux(value > amount, value - amount, 0)

        def expected(left: Signal, first: int, fresh: Value) -> Value:
            running = Mux(predictor.earliest_ready & tracker.following, fresh, less(left, 1))
            return self.last(Mux(seen.begins, first, running))

        earliest = expected(
            tracker.earliest, scale.horizon, less(predictor.result, 3 * PASS_TICKS + 1)
        )
        steady = expected(
            tracker.steady, 2**scale.time_bits - 1, less(tracker.next_steady, 4 * PASS_TICKS + 1)
        )
        self.require(
            "the-deadline-runs-down",
            "Each arrival time falls by 1 a tick, but for a new train or a backdated measurement",
            holds=(tracker.earliest == earliest)
            & ((tracker.steady == steady) | (tracker.steady == 0)),
            cover=tracker.waiting & (tracker.earliest + 1 == self.past(tracker.earliest)),
            distant=True,
        )

        far = tracker.earliest > ticks(scale.min_warning_s + CALL_MARGIN_S)
        in_time = tracker.following & far & (tracker.steady > ticks(scale.warning_s))
        inbound = self.last(seen.inbound.any())
        self.require(
            "the-deadline-is-kept",
            "If the relay is up with a side inbound, its train is followed and neither time is due",
            holds=implies(inbound & relay, self.last(in_time)),
            cover=inbound & self.last(tracker.following & ~far) & self.past(relay),
            distant=True,
        )

        lost = self.last((seen.inbound & ~seen.alone).any())
        self.require(
            "a-lost-train-is-called",
            "The relay is down 1 tick after any with an inbound side whose train did not come in "
            "alone, has turned back, is opposed, or has been joined by an axle from the road",
            holds=implies(lost, ~relay),
            cover=lost & self.past(relay),
            distant=True,
        )

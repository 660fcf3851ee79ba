"""No count is lost, and nothing wraps round."""

from itertools import pairwise

from hdl.crossing.guarded.core import GuardedCore
from hdl.formal import every, implies
from hdl.properties.guarded.observer import Observer, OfOneTrack


class Counters(OfOneTrack):
    def specify(self, core: GuardedCore) -> None:
        track, tally = core.tracks[self.part], core.tallies[self.part]
        sections, tracker = track.sections, track.tracker
        stopwatch, bounds = tracker.stopwatch, tracker.bounds

        seen = Observer(self, core, self.part)
        for counter, total in zip(sections.counters, seen.totals, strict=True):
            self.require(
                "every-axle-is-counted",
                "A section's count follows its two heads exactly, or it is a miscount",
                holds=implies(seen.impossible, sections.miscount)
                & (self.last(seen.button | seen.impossible) | (counter.count == self.last(total))),
                cover=seen.on_road & self.past(~seen.on_road),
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
        timers = [*sections.passing, sections.plausible, sections.standing]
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

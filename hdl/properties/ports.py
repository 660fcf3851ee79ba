"""What can be said of any logic from its ports alone, whoever wrote it.

With nothing known of the inside there are no helper invariants. A property that waits for a long
timer can then be checked only for a number of cycles.
"""

import re
from collections.abc import Iterable
from math import inf

from amaranth.hdl import Cat, Const, Mux, Signal, Value

from hdl.crossing.pins import LEDS, SIDES
from hdl.foreign import ForeignCore
from hdl.formal import Specification, every, implies
from hdl.timebase import ticks

RESET_CYCLES, STILL_CYCLES = 8, 4
# The tolerances of docs/verifying.md, less the part that a prediction adds.
CALL_TICKS, DISPLAY_TICKS = 14, 32
HOLD_TICKS = ticks(10) - CALL_TICKS
# One wheel over a trap, as the levels of its four elements, each for a few ticks.
_WHEEL, _STEP_TICKS = (0, 0, 0, 0, 0b0001, 0b0011, 0b0010, 0, 0b0100, 0b1100, 0b1000, 0), 4


class Ports(Specification):
    """Nothing is asked of the logic until it has had a reset of `RESET_CYCLES`.

    In the first part every input is free. The others have one reset, a tick on every cycle, and a
    script for the heads. Once that is over their properties ask no more, so a search that has gone
    so far is a proof.
    """

    over_after: float = inf  # cycles

    @classmethod
    def parts(cls, core: ForeignCore) -> Iterable[str]:
        approaches = [name[:4] for name in core.pins if name.endswith("1_outer_far")]
        called = [each for each in approaches if f"{each}xc" in core.pins]
        seen = [each for each in approaches if each in called or f"{each}_axles" in core.pins]
        return ["", *["empty"] * bool(called), *seen]

    def specify(self, core: ForeignCore) -> None:
        self._core, m = core, self.m
        self.outputs = [core.port(n) for n, port in core.pins.items() if port.direction == "out"]
        if cycles := core.foreign.cycles_a_tick:
            phase = Signal(range(cycles + 1), reset_less=True)
            self.tick = phase == cycles - 1
            m.d.sync += phase.eq(Mux(self.tick, 0, phase + 1))
        self._was_reset = self._for_cycles(self.reset, RESET_CYCLES)
        self._begun = Signal(reset_less=True)
        m.d.sync += self._begun.eq(~self.reset & self._begun | self._was_reset)
        self._running = self._begun & ~self.reset
        self._relays = [core.port(n) for n in core.pins if re.fullmatch(r"t\d_[ab]xc", n)]
        if self.part:
            self._scripted()
            return
        self._contract()
        if set(LEDS) <= core.pins.keys():
            self._display()
        for relay in self._relays:
            self._hold(relay)
        for track in (name[:2] for name in core.pins if re.fullmatch(r"t\d_xc", name)):
            if {f"{track}_fault", f"{track}_reset"} <= core.pins.keys():
                self._guarded_relay(*(core.port(f"{track}_{n}") for n in ("xc", "fault", "reset")))

    def _claim(self, name: str, statement: str, when: Value, then: Value) -> None:
        given = self._running & when
        self.require(name, statement, holds=implies(given, then), cover=given)

    def _contract(self) -> None:
        core = self._core
        outputs = {n: p for n, p in core.pins.items() if p.direction == "out" and not p.probe}
        if safe := [core.port(n) == p.safe for n, p in outputs.items() if p.safe is not None]:
            self.require(
                "reset-makes-outputs-safe",
                f"{RESET_CYCLES} cycles of reset put each output at its safe level, with no tick",
                holds=implies(self._was_reset & self.reset, every(safe)),
                cover=self._was_reset & self.reset,
            )
        if not core.foreign.cycles_a_tick:
            levels = Cat(self.outputs)
            self._claim(
                "outputs-wait-for-the-tick",
                f"No output changes after {STILL_CYCLES} cycles with neither tick nor reset",
                self._for_cycles(~self.tick & ~self.reset, STILL_CYCLES),
                levels == self.past(levels),
            )

    def _display(self) -> None:
        core = self._core
        leds = Cat(map(core.port, LEDS))
        self._claim(
            "the-leds-are-a-bar",
            "An LED is lit only while the one below it is",
            Const(1),
            (leds >> 1) & ~leds == 0,
        )
        if not {"feed_a", "feed_b", "arrow_a", "arrow_b"} <= core.pins.keys():
            return
        feeds = [core.port(f"feed_{side}") for side in SIDES]
        self._claim(
            "no-feed-no-light",
            f"After {DISPLAY_TICKS} ticks with neither feed, every LED and arrow is dark",
            self._for_ticks(Cat(feeds) == 0, DISPLAY_TICKS),
            Cat(leds, core.arrow_a, core.arrow_b) == 0,
        )
        for side, feed in zip(SIDES, feeds, strict=True):
            fed = self._for_ticks(feed, DISPLAY_TICKS)
            self._claim(
                "a-feed-lights-the-last-led",
                f"After {DISPLAY_TICKS} ticks of a feed, led1 and that side's arrow are lit",
                fed,
                leds[0] & core.port(f"arrow_{side}"),
            )
            self._claim(
                "no-led-lights-again",
                "While that feed lasts, an LED that is out stays out",
                fed & self.past(fed),
                leds & ~self.past(leds) == 0,
            )

    def _scripted(self) -> None:
        """The track is empty after a reset; or one wheel then crosses the trap of `part`."""
        core, part = self._core, self.part
        self.inputs = [it for it in self.inputs if it is not core.tick and it is not self.reset]
        self.m.d.comb += [core.tick.eq(1), self.reset.eq(~self._begun)]
        script = [levels for levels in _WHEEL for _ in range(_STEP_TICKS)] * (part != "empty")
        last = len(script) + CALL_TICKS
        if script:
            self.over_after = RESET_CYCLES + (last + 3) * (core.foreign.cycles_a_tick or 1)
        age = self.ticks_since(Const(0), limit=last + 1, name="age")
        trap = [f"{part}1_{head}_{end}" for head in ("outer", "inner") for end in ("far", "near")]
        for name in (name for name in core.pins if name.endswith(("_far", "_near"))):
            pin, bit = core.port(name), 1 << trap.index(name) if name in trap else 0
            self.inputs = [each for each in self.inputs if each is not pin]
            self.outputs.append(pin)
            high = (tick for tick, levels in enumerate(script) if levels & bit)
            self.m.d.comb += pin.eq(age.matches(*high))
        if part == "empty":
            self._claim(
                "an-empty-track-calls-nothing",
                f"With every head free since a reset, the relays are up from {CALL_TICKS} ticks on",
                age >= last,
                every(self._relays),
            )
        if (axles := f"{part}_axles") in core.pins:
            self._claim(
                "a-wheel-is-counted",
                "A wheel that crosses a trap just after a reset makes the count 1",
                age == last,
                core.port(axles) == 1,
            )
        if (relay := f"{part}xc") in core.pins:
            self._claim(
                "a-fast-wheel-calls",
                "A wheel too fast to wait for, just after a reset, drops the relay",
                age == last,
                ~core.port(relay),
            )

    def _hold(self, relay: Value) -> None:
        was_up = Signal()
        self.m.d.sync += was_up.eq(was_up | relay)
        down = self.ticks_with(was_up & ~relay, limit=HOLD_TICKS, name="down")
        self._claim(
            "a-call-lasts",
            "A relay that has dropped stays down for 10 s",
            (down != 0) & (down < HOLD_TICKS),
            ~relay,
        )

    def _guarded_relay(self, relay: Value, fault: Value, button: Value) -> None:
        self._claim(
            "a-fault-closes-the-road",
            f"After {CALL_TICKS} ticks with a fault shown, the relay is down",
            self._for_ticks(fault != 0, CALL_TICKS) & (fault != 0),
            ~relay,
        )
        self._claim(
            "a-restart-needs-an-operator",
            "After a reset the relay stays down, and a fault is shown, until the button is pressed",
            self._ever_since_reset(~button),
            ~relay & (fault != 0),
        )

    def _for_ticks(self, condition: Value, count: int) -> Value:
        """It must hold between the ticks too, where logic with its own clock could see it fail."""
        held = Signal(range(count + 1), name="ticks")
        self.m.d.sync += held.eq(Mux(condition, held + (self.tick & (held < count)), 0))
        return held == count

    def _for_cycles(self, condition: Value, count: int) -> Value:
        cycles = Signal(range(count + 1), reset_less=True)
        self.m.d.sync += cycles.eq(Mux(condition, cycles + (cycles < count), 0))
        return cycles == count

    def _ever_since_reset(self, condition: Value) -> Value:
        kept = Signal(init=1)
        self.m.d.sync += kept.eq(kept & condition)
        return kept

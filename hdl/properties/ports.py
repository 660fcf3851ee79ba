"""What can be said of any logic from its ports alone, whoever wrote it.

With nothing known of the inside there are no helper invariants. A property that waits for a long
timer can then be checked only for a number of cycles.
"""

from amaranth.hdl import Array, Cat, Const, Signal, Value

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
    """Nothing is asked of the logic until it has had a reset of `RESET_CYCLES`."""

    def specify(self, core: ForeignCore) -> None:
        self._core, m = core, self.m
        if cycles := core.foreign.cycles_a_tick:
            phase = Signal(range(cycles + 1), reset_less=True)
            self.tick = phase == cycles - 1
            m.d.sync += phase.eq((phase + 1) * ~self.tick)
        self._was_reset = self._for_cycles(self.reset, RESET_CYCLES)
        self._begun = Signal(reset_less=True)
        m.d.sync += self._begun.eq(~self.reset & self._begun | self._was_reset)
        self._running = self._begun & ~self.reset
        self._contract()
        if set(LEDS) <= core.pins.keys():
            self._display()
        for track in sorted({name[:2] for name in core.pins if name.endswith("1_outer_far")}):
            self._track(track)

    def _claim(self, name: str, statement: str, when: Value, then: Value, *also: Value) -> None:
        given = self._running & when
        self.require(name, statement, holds=implies(given, then), cover=every([given, *also]))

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
            levels = Cat(core.port(n) for n, port in core.pins.items() if port.direction == "out")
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

    def _track(self, track: str) -> None:
        core = self._core
        heads = [n for n in core.pins if n.startswith(track) and n.endswith(("_far", "_near"))]
        script_ticks = len(_WHEEL) * _STEP_TICKS + CALL_TICKS
        age = self.ticks_since(Const(0), limit=script_ticks + 1, name="age")
        for side in SIDES:
            trap = [f"{track}_{side}1_{h}_{e}" for h in ("outer", "inner") for e in ("far", "near")]
            levels = Array([*_WHEEL, *[0] * CALL_TICKS])[age // _STEP_TICKS]
            wheel = every(
                core.port(name) == (levels >> trap.index(name) & 1 if name in trap else 0)
                for name in heads
            )
            crossed = self._ever_since_reset(wheel) & (age == script_ticks)
            if (axles := f"{track}_{side}_axles") in core.pins:
                self._claim(
                    "a-wheel-is-counted",
                    "The first wheel after a reset makes the count 1",
                    crossed,
                    core.port(axles) == 1,
                )
            if (relay := f"{track}_{side}xc") in core.pins:
                self._paper_relay(core.port(relay), crossed, Cat(map(core.port, heads)))
        if {f"{track}_{name}" for name in ("xc", "fault", "reset")} <= core.pins.keys():
            self._guarded_relay(*(core.port(f"{track}_{n}") for n in ("xc", "fault", "reset")))

    def _paper_relay(self, relay: Value, crossed: Value, heads: Value) -> None:
        quiet = self._ever_since_reset(heads == 0)
        self._claim(
            "an-empty-track-calls-nothing",
            f"With every head free since a reset, the relay is up from {CALL_TICKS} ticks on",
            quiet & self._for_ticks(Const(1), CALL_TICKS),
            relay,
        )
        self._claim(
            "a-fast-wheel-calls",
            f"If the first wheel crosses the trap too fast to wait for, the relay drops within "
            f"{CALL_TICKS} ticks",
            crossed,
            ~relay,
        )
        was_up, down = Signal(), self.ticks_with(~relay, limit=HOLD_TICKS, name="down")
        self.m.d.sync += was_up.eq(was_up | relay)
        self._claim(
            "a-call-lasts",
            "A relay that has dropped stays down for 10 s",
            was_up & (down != 0) & (down < HOLD_TICKS),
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
        return self.ticks_with(condition, limit=count, name="ticks") == count

    def _for_cycles(self, condition: Value, count: int) -> Value:
        cycles = Signal(range(count + 1), reset_less=True)
        self.m.d.sync += cycles.eq((cycles + (cycles < count)) * condition)
        return cycles == count

    def _ever_since_reset(self, condition: Value) -> Value:
        kept = Signal(init=1)
        self.m.d.sync += kept.eq(kept & condition)
        return kept

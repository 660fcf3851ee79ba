"""The countdown display: a 555 clocks a 7490, a 4028 decodes it, and 7474s hold the LEDs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import islice, pairwise
from math import inf, log
from typing import Self

from twin.crossing.chips import Board, Cd4028, Ne555, Sn7404, Sn7474, Sn7490
from twin.simulation import Simulation, Timer

LEDS = tuple(f"led{n}" for n in range(1, 11))
# Nets of the board that a trace shows, each as a wire.
INNER = {"ne555_out": "clock"} | {f"sn7490_q{bit.lower()}": bit for bit in "ABCD"}

_DARK: dict[str, float] = dict.fromkeys([*LEDS, *INNER], 0)
# The 555 swings twice for each of the 7490's ten counts.
_TURN = 20

MIN_STEP_S = 0.001
"""Every edge of the 555 is an event, so a slip of a few decades in C would stall a run."""


@dataclass(frozen=True)
class Astable:
    """The 555's timing parts: RA from the supply to DISCH, RB from there to C."""

    ra_ohm: float
    rb_ohm: float
    c_f: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 < value < inf:
                raise ValueError(f"{name} must be positive and finite, not {value}")

    @classmethod
    def with_equal_steps(cls, step_s: float) -> Self:
        """The parts for which the first high and the period both last `step_s`."""
        c_f = 100e-6  # assumed; it puts a 3 s step within reach of the paper's 25 kOhm trimmer
        ra_plus_rb_ohm = step_s / (log(3) * c_f)
        rb_ohm = step_s / (log(2) * c_f) - ra_plus_rb_ohm
        return cls(ra_ohm=ra_plus_rb_ohm - rb_ohm, rb_ohm=rb_ohm, c_f=c_f)

    @property
    def period_s(self) -> float:
        return self.charge_s(Ne555.TRIGGER_LEVEL) + self.discharge_s(Ne555.THRESHOLD_LEVEL)

    def charge_s(self, level: float) -> float:
        """How long C takes to rise from `level` to the threshold, through RA and RB."""
        tau_s = (self.ra_ohm + self.rb_ohm) * self.c_f
        return tau_s * log((1 - level) / (1 - Ne555.THRESHOLD_LEVEL))

    def discharge_s(self, level: float) -> float:
        """How long C takes to fall from `level` to the trigger level, through RB."""
        return self.rb_ohm * self.c_f * log(level / Ne555.TRIGGER_LEVEL)


def _build_board() -> Board:
    """The circuit as power comes on: both of its capacitors, "power_on" and "c", are empty."""
    board = Board()
    board.place(Sn7404(), {"1A": "power_on", "1Y": "init", "2A": "init", "2Y": "/init"})
    board.place(
        Ne555(), {"/RESET": "/init", "TRIG": "c", "THRES": "c", "DISCH": "disch", "OUT": "clock"}
    )
    board.place(
        Sn7490(),
        {"R0(1)": "init", "R0(2)": "init", "CKA": "clock", "CKB": "A"}
        | {f"Q{bit}": bit for bit in "ABCD"},
    )
    board.place(Cd4028(), {bit: bit for bit in "ABCD"} | {f"Q{n}": f"count{n}" for n in range(10)})

    # Count n clocks a 0 into the flip-flop of LED 11 - n. Nothing clocks the last LED's.
    clocks = ["GND", *(f"count{n}" for n in range(9, 0, -1))]
    for package in range(5):
        nets: dict[str, str] = {}
        for half, index in ((1, 2 * package), (2, 2 * package + 1)):
            nets |= {f"/{half}PRE": "/init", f"/{half}CLR": "VCC", f"{half}D": "GND"}
            nets |= {f"{half}CLK": clocks[index], f"{half}Q": LEDS[index]}
        board.place(Sn7474(), nets)
    return board


def swings() -> Iterator[dict[str, float]]:
    """The board's wires as power comes on, and then each time that the 555 turns C round."""
    board = _build_board()
    board.drive("power_on", 1)
    while True:
        yield {led: board[led] for led in LEDS} | {wire: board[net] for wire, net in INNER.items()}
        board.drive("c", Ne555.THRESHOLD_LEVEL if board["disch"] else Ne555.TRIGGER_LEVEL)


@cache
def _two_turns() -> list[dict[str, float]]:
    """What changes at each swing. R and C decide only when, and later turns are like the second."""
    levels = pairwise([_DARK, *islice(swings(), 2 * _TURN)])
    return [{wire: new[wire] for wire in new if new[wire] != old[wire]} for old, new in levels]


class Display:
    """Ten LEDs that light on power and go out one a step, from `led10` down; `led1` stays.

    Reads `feed_a`, `feed_b` and `rst`; drives `led1` to `led10`, `arrow_a` and `arrow_b`. It is
    powered while either feed is on and `rst` is off. All outputs are dark before time 0.

    Every step lasts `step_s`, unless `rc` gives the timing parts, which then decide alone.
    If `brief`, the 555 stops after the countdown, when it can change no LED any more, and the
    chips' inner wires are not shown.
    """

    def __init__(
        self, sim: Simulation, *, step_s: float, rc: Astable | None = None, brief: bool = False
    ) -> None:
        for name, period_s in (("step_s", step_s), ("The period", rc.period_s if rc else step_s)):
            if not MIN_STEP_S <= period_s < inf:
                raise ValueError(
                    f"{name} must be finite and at least {MIN_STEP_S} s, not {period_s:.3g}"
                )
        self.rc = rc or Astable.with_equal_steps(step_s)
        self._swing: int | None = None  # None without power
        self._sim = sim
        self._brief = brief
        self._unshown = frozenset(INNER if brief else ())
        self._comparator = Timer(sim, self._trip_comparator, endless=True)
        for name in (*LEDS, "arrow_a", "arrow_b", *INNER):
            sim.wire(name)

        # The supply is read behind whatever else is due at the same instant, so that one feed
        # can take over from the other whichever of the two is written first.
        supply = Timer(sim, self._follow_supply)
        sim.watch(["feed_a", "feed_b", "rst"], lambda: supply.start(0))
        supply.start(0)

    def _follow_supply(self) -> None:
        sim = self._sim
        if sim["rst"] or not (sim["feed_a"] or sim["feed_b"]):
            self._swing, changes = None, _DARK
            self._comparator.stop()
        elif self._swing is None:
            self._swing, changes = 0, _two_turns()[0]
            self._comparator.start(self.rc.charge_s(0))
        else:
            changes = {}
        for side in "ab":
            sim.set(f"arrow_{side}", 0 if self._swing is None else sim[f"feed_{side}"])
        self._show(changes)

    def _trip_comparator(self) -> None:
        """C has reached the level it was heading for, and the 555 turns it round."""
        assert self._swing is not None
        if self._brief and self._swing == _TURN:
            return
        self._swing = self._swing + 1 if self._swing + 1 < 2 * _TURN else _TURN
        changes = _two_turns()[self._swing]
        if changes["ne555_out"]:
            self._comparator.start(self.rc.charge_s(Ne555.TRIGGER_LEVEL))
        else:
            self._comparator.start(self.rc.discharge_s(Ne555.THRESHOLD_LEVEL))
        self._show(changes)

    def _show(self, changes: Mapping[str, float]) -> None:
        for wire, level in changes.items():
            if wire not in self._unshown:
                self._sim.set(wire, level)

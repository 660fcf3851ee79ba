"""Pin sequences for a chip. Each step turns one input over, so no two edges race."""

from collections import deque
from copy import deepcopy
from functools import cache
from random import Random

from crossbuck.devices.chip.parts import Part
from twin.crossing.chips import Chip

# The levels of all its pins, which tell all that any of these chips remembers.
_State = tuple[int, ...]
_Table = dict[_State, dict[str, _State]]
# A pin that would clear or set the chip is so much less likely to be chosen, or it would never run.
_RARELY = 0.05


def truth_table(part: Part, *, strict: bool) -> list[str]:
    """A tour that turns every input over in every state."""
    table = _table(part, strict)
    untried = {state: list(steps) for state, steps in table.items()}
    state, tour = next(iter(table)), []
    while way := _way_to_untried(table, untried, state):
        for pin in way:
            if pin in untried[state]:
                untried[state].remove(pin)
            state = table[state][pin]
        tour += way
    return tour


def drawn(part: Part, rng: Random, steps: int, *, strict: bool) -> list[str]:
    table = _table(part, strict)
    state, sequence = next(iter(table)), []
    forcing = {pin for pin in part.inputs if pin in part.high or pin.startswith(("r0", "r9"))}
    for _ in range(steps):
        levels = dict(zip(part.pins, state, strict=True))
        resting = {pin for pin in forcing if levels[pin] == (pin in part.high)}
        pins = list(table[state])
        [pin] = rng.choices(pins, [_RARELY if pin in resting else 1 for pin in pins])
        sequence.append(pin)
        state = table[state][pin]
    return sequence


@cache
def _table(part: Part, strict: bool) -> _Table:
    """Every state that the twin's chip can reach, the first being the cleared one."""

    def levels(chip: Chip) -> dict[str, int]:
        return {port: int(chip[pin]) for port, pin in part.pins.items()}

    table: _Table = {}
    waiting = deque([part.powered()])
    while waiting:
        before = levels(chip := waiting.popleft())
        if tuple(before.values()) in table:
            continue
        steps = table[tuple(before.values())] = {}
        for port in part.inputs:
            turned = deepcopy(chip)
            turned.drive({part.pins[port]: 1 - before[port]})
            if strict or not (part.doubtful and part.doubtful(before, levels(turned))):
                steps[port] = tuple(levels(turned).values())
                waiting.append(turned)
    return table


def _way_to_untried(table: _Table, untried: dict[_State, list[str]], start: _State) -> list[str]:
    ways: dict[_State, list[str]] = {start: []}
    waiting = deque([start])
    while waiting:
        state = waiting.popleft()
        if untried[state]:
            return [*ways[state], untried[state][0]]
        for pin, after in table[state].items():
            if after not in ways:
                ways[after] = [*ways[state], pin]
                waiting.append(after)
    return []

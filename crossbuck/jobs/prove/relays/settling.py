"""How a circuit that is left alone comes to rest: in one way, in several, or never."""

from dataclasses import dataclass

from crossbuck.jobs.prove.relays import zones
from crossbuck.jobs.prove.relays.board import Board, Move
from crossbuck.jobs.prove.relays.zones import Clock, Zone, micros

# In a circuit that comes to rest, relays move less often than this on average.
_MOVES_A_RELAY = 6


@dataclass(frozen=True)
class Settling:
    """One order of moves for each state of rest; and one that is still going, if there is any."""

    rests: list[tuple[Move, ...]]
    endless: tuple[Move, ...] | None


def settle(board: Board, bits: int, *, slow_too: bool) -> Settling:
    """All moves are taken to have just begun. Unless `slow_too`, the slow ones never end."""

    def under_way(bits: int) -> list[Move]:
        return [move for move in board.moves(bits) if slow_too or move.delay.quick]

    def timed(zone: Zone, moves: list[Move], going: list[Move]) -> Zone:
        clocks = [Clock(move, deadline=micros(move.delay.most_s)) for move in moves]
        return zones.advanced(
            zone, clocks, [going.index(m) + 1 if m in going else 0 for m in moves]
        )

    rests: dict[int, tuple[Move, ...]] = {}
    level: list[tuple[int, Zone, tuple[Move, ...]]] = [
        (bits, timed(zones.START, under_way(bits), []), ())
    ]
    for _ in range(_MOVES_A_RELAY * (len(board.relays) + 1)):
        following: dict[int, list[tuple[Zone, tuple[Move, ...]]]] = {}
        for bits, zone, path in level:
            if not (going := under_way(bits)):
                rests.setdefault(bits, path)
            for clock, move in enumerate(going, start=1):
                if due := zones.at_least(zone, clock, micros(move.delay.least_s)):
                    after = board.with_wires(bits ^ board.masks[move.relay])
                    new, known = (
                        timed(due, under_way(after), going),
                        following.setdefault(after, []),
                    )
                    if not any(zones.within(zones.flat(new), zones.flat(old)) for old, _ in known):
                        known.append((new, (*path, move)))
        level = [(bits, *each) for bits, known in following.items() for each in known]
    return Settling(list(rests.values()), level[0][2] if level else None)

"""A picture and its waves as the compact JSON that the page's script reads."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import asdict
from itertools import repeat
from operator import mul, ne, sub
from typing import Any

from crossbuck.base.json_form import plain
from crossbuck.devices.picture import Picture, TrainPath
from hdl.timebase import TICK_HZ
from twin.motion import Piece
from twin.trace import Trace, Wave

# Of one signal. A wave with more keeps those around the moment of most interest.
MOST_EDGES = 50_000
MOST_INPUT_EDGES = 1_000


def pack_waves(
    trace: Trace, names: Iterable[str], focus_s: float = 0, most: int = MOST_EDGES
) -> dict[str, Any]:
    return {name: _wave(trace[name], trace.end_s, focus_s, most) for name in names if name in trace}


def _wave(wave: Wave, end_s: float, focus_s: float, most: int) -> dict[str, Any]:
    """`steps` are the ticks from edge to edge. One that only toggles needs no `values`."""
    count = len(wave.times_s)
    first = max(0, min(bisect_left(wave.times_s, focus_s) - most // 2, count - most))
    last = first + most
    ticks = [0, *map(round, map(mul, wave.times_s[first:last], repeat(TICK_HZ)))]
    values = [wave.values[first - 1] if first else wave.initial, *wave.values[first:last]]
    toggles = len(values) < 2 or (set(values) == {0, 1} and all(map(ne, values, values[1:])))
    return {
        "initial": values[0] + 0,  # not a bool
        "steps": list(map(sub, ticks[1:], ticks)),
        "values": None if toggles else [plain(value + 0) for value in values[1:]],
        "from_s": wave.times_s[first - 1] if first else 0,
        "to_s": wave.times_s[last] if last < count else end_s,
    }


def followed(picture: Picture) -> list[str]:
    """The signals that move something in the picture."""
    names = [band.signal for band in picture.bands] + [each.signal for each in picture.indicators]
    for rung in picture.circuit:
        names += [rung.signal, *_contacts(rung.feed)]
    names += [name for stage in picture.chain for pin in stage.outputs for name in pin.signals]
    if road := picture.road:
        names += [road.warning, *road.lamps, *road.leds, *road.arrows]
    return names


def _contacts(feed: Any) -> list[str]:
    if isinstance(feed, list):
        return [feed[0]]
    return [name for parts in feed.values() for part in parts for name in _contacts(part)]


def pack_picture(picture: Picture, trace: Trace) -> dict[str, Any]:
    return {
        "tick_hz": TICK_HZ,
        "end_s": trace.end_s,
        "from_m": picture.from_m,
        "to_m": picture.to_m,
        "tracks": list(picture.tracks),
        "trains": pack_trains(picture, trace),
        "places": [asdict(place) for place in picture.places],
        "bands": pack_bands(picture, trace),
        "indicators": [asdict(each) for each in picture.indicators if each.signal in trace],
        "circuit": [asdict(rung) for rung in picture.circuit],
        "chain": [asdict(stage) for stage in picture.chain],
        "road": picture.road and plain(asdict(picture.road)),
    }


def pack_trains(picture: Picture, trace: Trace) -> list[dict[str, Any]]:
    return [_path(train, trace.end_s) for train in picture.trains]


def pack_bands(picture: Picture, trace: Trace) -> list[dict[str, Any]]:
    return [asdict(band) for band in picture.bands if band.signal in trace]


def _path(train: TrainPath, end_s: float) -> dict[str, Any]:
    """Each piece is [time, place, speed, acceleration] along the picture's axis."""
    motion, sign = train.motion, train.heading
    start_s = min(max(train.start_s, 0), end_s)
    end_s = min(max(train.end_s, start_s), end_s)
    under_way = [piece for piece in motion.pieces if piece.start_s <= start_s]
    first = Piece(
        start_s,
        motion.position_at(start_s),
        motion.speed_at(start_s),
        under_way[-1].accel_mps2 if under_way else 0,
    )
    return {
        "name": train.name,
        "track": train.track,
        "heading": sign,
        "length_m": train.length_m,
        "start_s": plain(start_s),
        "end_s": plain(end_s),
        "pieces": [
            [
                round(piece.start_s, 4),
                round(train.origin_m + sign * piece.position_m, 3),
                round(sign * piece.speed_mps, 5),
                round(sign * piece.accel_mps2, 7),
            ]
            for piece in [first, *(p for p in motion.pieces if start_s < p.start_s < end_s)]
        ],
    }

"""Reads what satellite receivers write: GPX tracks and NMEA 0183 sentences."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime
from typing import Any

from crossbuck.inputs import spreadsheet
from crossbuck.inputs.speedlog.headings import KNOT_MPS
from crossbuck.inputs.speedlog.record import NO_FIX, Record, Row

_SENTENCE = re.compile(r"\$[A-Z]{2}(RMC|GGA),[^$*\n]*(\*[0-9A-Fa-f]{2})?")


def reader_of(text: str) -> Callable[[str], Record] | None:
    head = text[:20_000]
    if head.lstrip().startswith("<") and "<gpx" in head:
        return _gpx
    return _nmea if _SENTENCE.search(head) else None


def _gpx(text: str) -> Record:
    import gpxpy
    from gpxpy.gpx import GPXException

    try:
        # The text is decoded already, whatever its declaration says.
        tracks = gpxpy.parse(re.sub(r"^\s*<\?xml.*?\?>", "", text)).tracks
    except GPXException as error:
        raise ValueError(f"not valid GPX: {error}") from None
    points = [point for track in tracks for part in track.segments for point in part.points]
    if not any(point.time for point in points):
        raise ValueError("it has no track with times; a planned route is not a recorded run")
    record, first = Record(counted_in="point", from_a_receiver=True), None
    with_speeds = sum(point.speed is not None for point in points) > 0.9 * len(points)
    for number, point in enumerate(points, start=1):
        if point.time is None or (with_speeds and point.speed is None):
            record.pass_over(number, "a value is missing")
        elif point.type_of_gpx_fix == "none":
            record.pass_over(number, NO_FIX)
        else:
            time = point.time.replace(tzinfo=point.time.tzinfo or UTC)
            first = first or time
            speed_mps = point.speed if with_speeds else None
            position = point.latitude, point.longitude
            record.rows.append(
                Row(number, (time - first).total_seconds(), speed_mps, None, position)
            )
    return record


def _nmea(text: str) -> Record:
    """From the RMC sentences, which have speeds and dates, or else from the GGA ones."""
    import pynmea2

    kind = "RMC" if any(found[1] == "RMC" for found in _SENTENCE.finditer(text)) else "GGA"
    record, first_s, last_s, midnights = Record(from_a_receiver=True), None, 0.0, 0
    for line, content in enumerate(text.split("\n"), start=1):
        if not (found := _SENTENCE.search(content)) or found[1] != kind:
            continue
        try:
            sentence = pynmea2.parse(found[0].strip(), check=True)
            if not sentence.is_valid:
                record.pass_over(line, NO_FIX)
                continue
            time_s = _seconds(sentence)
            speed_mps = sentence.spd_over_grnd * KNOT_MPS if kind == "RMC" else None
            position = sentence.latitude, sentence.longitude
        except (ValueError, TypeError):
            record.pass_over(line, "the sentence is damaged or incomplete")
            continue
        midnights += kind == "GGA" and last_s - time_s > spreadsheet.DAY_S - 3600
        first_s, last_s = time_s if first_s is None else first_s, time_s
        elapsed_s = round(time_s + midnights * spreadsheet.DAY_S - first_s, 3)
        record.rows.append(Row(line, elapsed_s, speed_mps, None, position))
    return record


def _seconds(sentence: Any) -> float:
    day = sentence.datestamp if sentence.sentence_type == "RMC" else date(1970, 1, 1)
    return datetime.combine(day, sentence.timestamp, UTC).timestamp()

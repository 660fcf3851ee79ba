"""Reads headings, numbers and clock times as spreadsheets and loggers write them.

A `ValueError` from here is worded for the user; the caller adds the file and the line.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from itertools import permutations
from math import isfinite

DELIMITERS = ",;\t|"
# How far down a file its headings may be.
HEADING_LINES = 200

_TIME_WORDS = r"(?:elapsed|time(?:stamp)?|clock|date|utc|t|시간|시각|경과|일시)+"
SECONDS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds", "초"], 1.0),
    **dict.fromkeys(["ms", "msec", "milliseconds"], 1e-3),
    **dict.fromkeys(["us", "μs", "microseconds"], 1e-6),
    **dict.fromkeys(["ns", "nanoseconds"], 1e-9),
    **dict.fromkeys(["min", "minutes", "분"], 60.0),
}
_NO_UNIT = ["", "hhmmss", "hmmss", "mmss", "local", "kst"]

_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_CLOCK = re.compile(
    r"(?:(\d{1,4})[-/.] ?(\d{1,2})[-/.] ?(\d{1,4})\.?[t ]+)?(오전|오후)? ?"
    r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?(?:[.,](\d+))? ?(am|pm)? ?(?:z|utc|([-+])(\d\d):?(\d\d)?)?"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = f"(?P<month>{'|'.join(_MONTHS)})[a-z]*"
_NAMED_DATES = [
    re.compile(rf"^(?:[a-z]+,? )?{first}[-., ]+{second}[-., ]+(?P<year>\d{{4}}|\d\d),?(?= )")
    for first, second in permutations([_MONTH, r"(?P<day>\d\d?)"])
]
DAY_S = 86_400
# Not a spreadsheet's error value such as #N/A, or its #### for a narrow column.
REMARK = re.compile(r"#(?![A-Z]+[/!?]|#+$)")


def cells(line: str, delimiter: str) -> list[str]:
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise ValueError(str(error)) from None
    return [cell.strip() for cell in row]


def rows_below(text: str, line: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row after a line, with its own line. Empty ones are left out."""
    body = "".join(text.split("\n", line)[line:])
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True)
    try:
        for raw in reader:
            if any(row := [cell.strip() for cell in raw]):
                yield line + reader.line_num, row
    except csv.Error as error:
        raise ValueError(f"line {line + reader.line_num}: {error}") from None


def tidy(cell: str) -> str:
    """A cell without wide digits, odd spaces, a typeset minus or a spreadsheet's text mark."""
    return unicodedata.normalize("NFKC", cell).replace("\u2212", "-").strip().lstrip("'")


def squeezed(heading: str) -> str:
    """`Speed (km/h)` and `speed_kmh` are both `speedkmh`."""
    return re.sub(r"[\W_]", "", tidy(heading[:80]).lower())


def time_unit(heading: str) -> float | None:
    """The seconds in a time column's unit; 0 if it names none, and None for another column."""
    text = squeezed(heading)
    for unit in *_NO_UNIT, *SECONDS:
        if text.endswith(unit) and re.fullmatch(f"{_TIME_WORDS}(in)?", text.removesuffix(unit)):
            return None if text == "date" else SECONDS.get(unit, 0)
    return None


class Numbers:
    """Reads one file's numbers. Whether 1,234 has decimals is settled by all the others."""

    def __init__(self, every_cell: Iterable[str], delimiter: str) -> None:
        self._decimal = {mark for cell in every_cell for mark in _decimal_marks(cell)}
        self._proved = len(self._decimal) == 1
        self._decimal = self._decimal or set({",": ".", ";": ","}.get(delimiter, ""))

    def __call__(self, cell: str) -> float:
        text = cell
        if grouped := _GROUPED.fullmatch(cell):
            mark = grouped[1]
            if mark in " '" or not _PLAIN.fullmatch(cell):
                text = cell.replace(mark, "")
            elif self._decimal == {mark}:
                pass
            elif self._proved:
                text = cell.replace(mark, "")
            else:
                raise ValueError(
                    f"{cell!r} could have decimals or a thousands mark; write "
                    f"{cell.replace(mark, '')} or {cell.replace(mark, '.')}0"
                )
        if not _PLAIN.fullmatch(text) or not isfinite(value := float(text.replace(",", "."))):
            raise ValueError(f"{cell!r:.40} is not a number")
        return value


def _decimal_marks(cell: str) -> list[str]:
    """The marks that this cell proves to be decimal."""
    if grouped := _GROUPED.fullmatch(cell):
        return [grouped[2]] if grouped[2] else []
    return [mark for mark in ".," if mark in cell] if _PLAIN.fullmatch(cell) else []


def is_clock(cell: str) -> bool:
    return ":" in cell


def _clock_time(cell: str) -> re.Match[str] | None:
    def in_figures(date: re.Match[str]) -> str:
        return f"{('20' + date['year'])[-4:]}-{_MONTHS.index(date['month']) + 1}-{date['day']}"

    text = cell.lower()
    for named in _NAMED_DATES:
        text = named.sub(in_figures, text)
    return _CLOCK.fullmatch(text)


def has_date(cell: str) -> bool:
    found = _clock_time(cell)
    return bool(found and found[1])


class Clock:
    """Turns a column of clock times, with or without dates, into seconds from its first row.

    In a `timetable` they count from the midnight before that row, and 12:30 is half past twelve.
    """

    def __init__(self, *, timetable: bool = False) -> None:
        self._timetable = timetable
        self._first: tuple[int, float] | None = None
        self._form = (False, False)
        self._orders = {0, 1}  # day first, month first
        self._first_days: dict[int, int] = {}
        self._midnights = 0
        self._last_s = 0

    def __call__(self, cell: str) -> float:
        found = _clock_time(cell)
        if not found:
            raise ValueError(f"{cell!r:.40} is not a clock time such as 14:05:30")
        one, two, three, before, hours, minutes, seconds, digits, after, *zone = found.groups()
        if seconds is None and digits is None and self._timetable:
            seconds = "0"
        if seconds is None:
            if digits is None:
                raise ValueError(f"{cell!r} could be hours or minutes; write hh:mm:ss")
            hours, minutes, seconds = "0", hours, minutes
        hour = int(hours)
        if half := before or after:
            if not 1 <= hour <= 12:
                raise ValueError(f"{cell!r:.40} is not a time on a 12-hour clock")
            hour = hour % 12 + 12 * (half in ("pm", "오후"))
        whole_s = 3600 * hour + 60 * int(minutes) + int(seconds)
        ahead_s = 0
        if zone[0]:
            ahead_s = int(f"{zone[0]}1") * (3600 * int(zone[1]) + 60 * int(zone[2] or 0))
        whole_s -= ahead_s
        # The fraction is kept apart, since a float cannot hold both a date and nanoseconds.
        fraction_s = float(f"0.{digits or 0}")

        form = bool(one), bool(zone[0])
        if self._first is None:
            self._first = (-ahead_s, 0.0) if self._timetable else (whole_s, fraction_s)
            self._form, self._last_s = form, whole_s
        if form != self._form:
            raise ValueError(f"{cell!r:.40} is not written as the first time is")
        if one:
            days = self._days(cell, one, two, three)
        elif self._timetable:  # Its rows may be in any order.
            days = 0
        else:
            self._midnights += DAY_S - 3600 < self._last_s - whole_s < DAY_S
            days, self._last_s = self._midnights, whole_s
        return days * DAY_S + whole_s - self._first[0] + (fraction_s - self._first[1])

    def _days(self, cell: str, *parts: str) -> int:
        """Days since the first row, if every order of day and month that still fits agrees."""
        days = dict(_readings(*parts))
        self._first_days = self._first_days or days
        self._orders &= days.keys()
        elapsed = {days[order] - self._first_days[order] for order in self._orders}
        if len(elapsed) != 1:
            cause = "could have the day or the month first" if elapsed else "has no valid date"
            raise ValueError(f"{cell!r:.40} {cause}; write dates as 2024-02-01")
        return elapsed.pop()


def _readings(one: str, two: str, three: str) -> Iterator[tuple[int, int]]:
    orders = [(one, two, three)] * 2 if len(one) == 4 else [(three, two, one), (three, one, two)]
    for order, parts in enumerate(orders):
        with suppress(ValueError):
            yield order, date(*map(int, parts)).toordinal()

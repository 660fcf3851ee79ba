"""Reads the rows of a recorded run that is a table."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from statistics import median

from crossbuck.inputs import spreadsheet
from crossbuck.inputs.speedlog.headings import Column, ColumnsTable, Layout, layout_of, no_unit
from crossbuck.inputs.speedlog.record import Record, Row

_Cells = dict[int, dict[str, str]]  # by line, then by quantity
_NO_VALUE = re.compile(r"|[-+]?(nan|inf|infinity)|n/?a|null|none|-+|#[a-z/0]+[!?]?", re.IGNORECASE)
# Times with no unit that can only be dates: days since 1900, or seconds and less since 1970.
_SERIAL_DAYS = 20_000, 80_000
_SINCE_1970_S = 1e9, 4e9


def read(text: str, named: ColumnsTable) -> Record:
    layout, record = layout_of(text, named), Record()
    columns = layout.columns
    rows: _Cells = {}
    for line, cells in _rows(text, layout):
        if any(_NO_VALUE.fullmatch(cell) for name, cell in cells.items() if name != "date"):
            record.pass_over(line, "a value is missing")
        else:
            rows[line] = cells
    if not rows and not record.passed_over:
        raise ValueError("there are no rows under the headings")
    if not rows:
        return record
    if unusual := [repr(each.heading) for each in columns.values() if not each.plain]:
        record.remarks.append(f"it was read from {' and '.join(unusual)}")
    number = spreadsheet.Numbers(
        (cell for cells in rows.values() for name, cell in cells.items() if name != "date"),
        layout.delimiter,
    )
    values = {"time": _times_s(rows, columns["time"], number, record)} if "time" in columns else {}
    values |= {
        name: {line: value * (column.unit or 1) for line, value in _each(rows, name, number)}
        for name, column in columns.items()
        if name not in ("time", "date")
    }
    for line in values.get("time", rows):
        own = {name: each[line] for name, each in values.items()}
        position = (own["latitude"], own["longitude"]) if "latitude" in own else None
        record.rows.append(
            Row(line, own.get("time"), own.get("speed"), own.get("distance"), position)
        )
    return record


def _each(rows: _Cells, name: str, value: Callable[[str], float]) -> Iterator[tuple[int, float]]:
    for line, cells in rows.items():
        try:
            yield line, value(cells[name])
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None


def _times_s(
    rows: _Cells, column: Column, number: spreadsheet.Numbers, record: Record
) -> dict[int, float]:
    """By line, oldest first."""
    clock = spreadsheet.is_clock(next(iter(rows.values()))["time"])

    def times_of(rows: _Cells) -> dict[int, float]:
        return _clock_times_s(rows) if clock else dict(_each(rows, "time", number))

    times = times_of(rows)
    steps = [later - earlier for earlier, later in pairwise(times.values())]
    if sum(step < 0 for step in steps) > 2 * sum(step > 0 for step in steps):
        record.remarks.append("its newest row is first, so it was read from the bottom")
        times = times_of(dict(reversed(rows.items())))
    if clock:
        return times
    first = next(iter(times.values()))
    step = median([abs(step) for step in steps if step] or [1])
    if _SERIAL_DAYS[0] < first < _SERIAL_DAYS[1] and step < 0.001 and column.unit in (0, 1):
        record.remarks.append(f"{column.heading!r} was read as a spreadsheet's serial dates")
        return {line: round((days - first) * spreadsheet.DAY_S, 3) for line, days in times.items()}
    if column.unit:
        return {line: time * column.unit for line, time in times.items()}
    for name, unit_s in {"seconds": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}.items():
        if _SINCE_1970_S[0] < first * unit_s < _SINCE_1970_S[1]:
            record.remarks.append(f"{column.heading!r} was read as {name} since 1970")
            return {line: (time - first) * unit_s for line, time in times.items()}
    raise ValueError(no_unit("time", column))


def _clock_times_s(rows: _Cells) -> dict[int, float]:
    """With the dates of their own column, where an empty cell repeats the one above."""
    dated: _Cells = {}
    date = next(filter(None, (cells.get("date") for cells in rows.values())), "")
    for line, cells in rows.items():
        date = (cells.get("date") or date).removesuffix(" 00:00:00")
        dated[line] = {"date": date, "time": f"{date} {cells['time']}"}
    if len({cells["date"] for cells in dated.values()}) == 1:
        return dict(_each(rows, "time", spreadsheet.Clock()))
    try:
        return dict(_each(dated, "time", spreadsheet.Clock()))
    except ValueError:
        # Dates in a form of their own do no harm if they change only as the clock passes midnight.
        times_s = dict(_each(rows, "time", spreadsheet.Clock()))
        if all(spreadsheet.has_date(cells["time"]) for cells in rows.values()):
            return times_s
        of_day_s = dict(_each(rows, "time", spreadsheet.Clock(timetable=True)))
        if any(
            dated[a]["date"] != dated[b]["date"]
            and abs(of_day_s[b] - of_day_s[a]) < spreadsheet.DAY_S - 3600
            for a, b in pairwise(rows)
        ):
            raise
        return times_s


def _rows(text: str, layout: Layout) -> Iterator[tuple[int, dict[str, str]]]:
    named = max(column for column, heading in enumerate(layout.headings) if heading) + 1
    used = {column.index for name, column in layout.columns.items() if name != "date"}
    # A row may stop short only if no cell left out could have shifted those that matter.
    least = 1 if used == set(range(len(used))) else named
    for line, row in spreadsheet.rows_below(text, layout.line, layout.delimiter):
        if spreadsheet.REMARK.match(row[0]) or row == layout.headings:
            continue
        # Digits under no heading may be what follows a decimal comma.
        spilt = layout.delimiter == "," and any(cell.isdigit() for cell in row[named:])
        if len(row) < least or spilt or any(row[len(layout.headings) :]):
            advice = "; with decimal commas, put semicolons between the columns"
            raise ValueError(
                f"line {line}: {len(row)} values under {named} headings"
                + advice * (layout.delimiter == "," and len(row) > named)
            )
        row += [""] * (named - len(row))
        yield line, {name: spreadsheet.tidy(row[c.index]) for name, c in layout.columns.items()}

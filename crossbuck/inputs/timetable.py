"""Reads a timetable: a spreadsheet with a row for each train, headed by the keys of its table."""

import re
import tomllib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from math import floor
from pathlib import Path
from typing import Any, get_args

from crossbuck.base.errors import InputError
from crossbuck.inputs import spreadsheet
from crossbuck.inputs.schema import Table, check, suggestion
from crossbuck.inputs.workbook import read_table

_TIME, _DATE = "at_s", "date"
# Other headings for a key, as `spreadsheet.squeezed` leaves them.
_ALSO = {
    "name": ["train", "trainname", "trainno", "trainnumber", "service", "열차", "열차번호"],
    "side": ["from", "방향"],
    "track": ["선로"],
    _DATE: ["날짜", "일자"],
    "stock": ["차종"],
    "speed_kmh": ["speedkph", "speedinkmh", "속도kmh"],
}
# A service's one stop may have columns of its own.
_STOP = {"stop_at_m": "at_m", "dwell_s": "dwell_s"}
_WITH_A_UNIT = re.compile(r".*(?:[_ (\[](?:m|s|t|kn|kw|mps2?|mph|min)|km/?h)[)\]]?|speed|속도")
_TRUTH = {"true": True, "yes": True, "y": True, "1": True}
_TRUTH |= {"false": False, "no": False, "n": False, "0": False}


@dataclass(frozen=True)
class _Layout:
    """`keys` has the key of each column that is read. A time in `unit_s` of 0 must be a clock's."""

    line: int
    delimiter: str
    headings: list[str]
    keys: dict[int, str]
    unit_s: float


def read_timetable(path: Path, model: type[Table]) -> dict[int, dict[str, Any]]:
    """Each row by its line, as a table that `model` accepts. An empty cell is a key left out."""
    text = read_table(path)
    try:
        layout = _layout(text, model, path)
        rows = dict(_rows(text, layout, path))
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    if not rows:
        raise InputError(f"{path}: there are no rows under the headings")
    cells = _Cells(model, layout, rows)
    tables: dict[int, dict[str, Any]] = {}
    for line, row in rows.items():
        if _TIME not in row:
            raise InputError(f"{path}: line {line}: this train has no time")
        tables[line] = {}
        for key, cell in row.items():
            try:
                tables[line][key] = cells.value(key, cell)
            except ValueError as error:
                raise InputError(f"{path}: line {line}: {key}: {error}") from None
    # Dates count from the earliest, which need not be in the first row.
    days = (
        min(0, *(floor(table[_TIME] / spreadsheet.DAY_S) for table in tables.values()))
        * cells.dated
    )
    for line, table in tables.items():
        table[_TIME] -= days * spreadsheet.DAY_S
        if stop := {name: table.pop(key) for key, name in _STOP.items() if key in table}:
            if "at_m" not in stop or "stops" in table:
                raise InputError(f"{path}: line {line}: give stop_at_m with dwell_s, or else stops")
            table["stops"] = [stop]
        check(model, table, f"{path}: line {line}")
    return tables


def _layout(text: str, model: type[Table], path: Path) -> _Layout:
    keys = [*model.model_fields, _DATE, *[*_STOP] * ("stops" in model.model_fields)]
    known = {word: key for key in keys for word in (spreadsheet.squeezed(key), *_ALSO.get(key, ()))}

    def key_of(heading: str) -> str | None:
        timed = spreadsheet.time_unit(heading) is not None or spreadsheet.squeezed(heading) == "at"
        return _TIME if timed else known.get(spreadsheet.squeezed(heading))

    # The row that names most keys has the headings, and not a title that happens to name one.
    lines = text.split("\n", spreadsheet.HEADING_LINES)[: spreadsheet.HEADING_LINES]
    candidates = (
        (line, delimiter, spreadsheet.cells(content[:100_000], delimiter))
        for line, content in enumerate(lines, start=1)
        for delimiter in spreadsheet.DELIMITERS + " "
    )
    line, delimiter, headings = max(candidates, key=lambda c: len({*map(key_of, c[2])} - {None}))
    found = {column: key for column, key in enumerate(map(key_of, headings)) if key}
    if not found:
        raise ValueError("no row names the columns; head them time, speed_kmh, side and so on")
    if _TIME not in found.values():
        raise ValueError(f"line {line}: no column has the trains' times; head it time or at_s")
    for column, key in found.items():
        if (first := min(n for n in found if found[n] == key)) != column:
            both = f"{headings[first]!r} and {headings[column]!r}"
            raise ValueError(f"line {line}: {both} could both be meant; rename or remove one")
    others = [heading for column, heading in enumerate(headings) if heading and column not in found]
    for heading in others:
        misspelt = get_close_matches(spreadsheet.squeezed(heading), known, cutoff=0.8)
        if misspelt or _WITH_A_UNIT.fullmatch(heading.lower()):
            raise ValueError(
                f"line {line}: no key is called {heading!r}{suggestion(heading, keys)}"
            )
    if others:
        warnings.warn(f"{path}: these columns are passed over: {', '.join(others)}", stacklevel=2)
    heading = next(headings[column] for column, key in found.items() if key == _TIME)
    unit_s = 1 if spreadsheet.squeezed(heading) == "ats" else spreadsheet.time_unit(heading) or 0
    return _Layout(line, delimiter, headings, found, unit_s)


def _rows(text: str, layout: _Layout, path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    named = max(column for column, heading in enumerate(layout.headings) if heading) + 1
    for line, row in spreadsheet.rows_below(text, layout.line, layout.delimiter):
        numbered = re.match(r"#\d", row[0]) and layout.keys.get(0, "name") == "name"
        cells = {key: "".join(row[column : column + 1]) for column, key in layout.keys.items()}
        if spreadsheet.REMARK.match(row[0]) and not numbered:
            if spreadsheet.is_clock(cells[_TIME]):
                warnings.warn(f"{path}: line {line} is passed over as a remark", stacklevel=2)
            continue
        if row == layout.headings:
            continue
        if any(row[named:]):
            advice = "; put quotes round a cell that has a comma" * (layout.delimiter == ",")
            raise ValueError(f"line {line}: {len(row)} values under {named} headings{advice}")
        if (date := cells.pop(_DATE, "")) and cells[_TIME]:
            cells[_TIME] = f"{date} {cells[_TIME]}"
        yield line, {key: cell for key, cell in cells.items() if cell}


class _Cells:
    """Reads each cell as the kind of value that its key takes."""

    def __init__(
        self, model: type[Table], layout: _Layout, rows: dict[int, dict[str, str]]
    ) -> None:
        self._kinds = {key: _kind(field.annotation) for key, field in model.model_fields.items()}
        self._kinds |= dict.fromkeys(_STOP, float)
        self._unit_s = layout.unit_s
        figures = (
            spreadsheet.tidy(cell)
            for row in rows.values()
            for key, cell in row.items()
            if self._kinds[key] is float
        )
        self._number = spreadsheet.Numbers(figures, layout.delimiter)
        self._clock = spreadsheet.Clock(timetable=True)
        self.dated = any(spreadsheet.is_clock(row.get(_TIME, "")) for row in rows.values())

    def value(self, key: str, cell: str) -> Any:
        kind, text = self._kinds[key], spreadsheet.tidy(cell)
        if key == _TIME:
            return self._time_s(text)
        if kind is float and key.endswith("_s") and spreadsheet.is_clock(text):
            if text.count(":") < 2:
                raise ValueError(f"{text!r} could be hours or minutes; write hh:mm:ss")
            return spreadsheet.Clock(timetable=True)(text)
        if kind in (int, float):
            number = self._number(text)
            return int(number) if kind is int and number.is_integer() else number
        if kind is bool:
            return _TRUTH.get(text.lower(), text)
        return _array(text) if kind is list else cell.lstrip("'")

    def _time_s(self, text: str) -> float:
        if spreadsheet.is_clock(text):
            return self._clock(text)
        # 0615 and 06.15 are clock times to the person who wrote them.
        if not self._unit_s or self.dated or re.match(r"0\d", text):
            raise ValueError(
                f"{text!r:.40} is not a clock time such as 06:15; seconds need the heading at_s"
            )
        return self._number(text) * self._unit_s


def _kind(annotation: Any) -> type:
    """`list` goes before the kind of what it holds."""
    kind = getattr(annotation, "__origin__", annotation)
    if kind in (list, bool, int, float):
        return kind  # type: ignore[no-any-return]
    inner = (_kind(each) for each in get_args(annotation) if not isinstance(each, str))
    return next((each for each in inner if each is not str), str)


def _array(text: str) -> Any:
    """As in a scenario, with or without the outer brackets. Plain numbers need no commas."""
    inner = text.removeprefix("[").removesuffix("]")
    if "{" not in inner and "," not in inner:
        inner = ",".join(inner.replace(";", " ").split())
    try:
        return tomllib.loads(f"cell = [{inner}]")["cell"]
    except (ValueError, RecursionError):
        raise ValueError(f"{text!r:.40} is not an array as a scenario would have it") from None

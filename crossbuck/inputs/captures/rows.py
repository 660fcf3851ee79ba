"""Streams the rows of a capture in CSV. A row of levels is parsed once, however often it recurs."""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from crossbuck.base.errors import InputError
from crossbuck.inputs import spreadsheet
from crossbuck.inputs.captures.edges import X

_CHUNK = 2**20
_LONGEST_LINE = 2**20
_LEVELS = {"0": 0, "1": 1, "x": X, "z": X, "false": 0, "true": 1}
_LEVELS |= {f"{level}{mark}{'0' * n}": level for level in (0, 1) for mark in ".," for n in (1, 2)}


def is_remark(cell: str) -> bool:
    """Whether a cell is empty or in words, and so not even a damaged level."""
    return cell.lower() not in {*_LEVELS, "nan", "inf"} and not re.search(r"[\d#]", cell)


def head_lines(stream: TextIO) -> Iterator[tuple[int, str]]:
    """The lines in which headings are looked for, numbered. The stream is left after the last."""
    for number in range(1, spreadsheet.HEADING_LINES + 1):
        if line := stream.readline(_LONGEST_LINE):
            yield number, line.lstrip("\ufeff").rstrip("\n")


class Rows:
    """The rest of `stream`, from line `first_line`. Iterating gives times and levels in chunks.

    Each row has `width` cells. `time` is the column of times if there is one, and `columns` are
    those of the levels.
    """

    def __init__(
        self,
        stream: TextIO,
        first_line: int,
        *,
        delimiter: str,
        width: int,
        time: int | None,
        columns: Sequence[int],
        pending: str = "",
    ) -> None:
        self._stream, self._pending = stream, pending
        self._delimiter, self._width = delimiter, width
        self._time, self._columns = time, columns
        self._first_line = first_line
        self._lines: list[str] = []
        self._kept: list[str] = []

    def __iter__(self) -> Iterator[tuple[list[str], NDArray[np.uint8]]]:
        while text := self._pending + self._stream.read(_CHUNK):
            end = self._stream.readline(_LONGEST_LINE)
            self._pending = ""
            self._first_line += len(self._lines)
            if len(end) == _LONGEST_LINE:
                raise InputError(f"a line after line {self._first_line - 1} is too long")
            self._lines = (text + end).removesuffix("\n").split("\n")
            self._kept = [line for line in self._lines if line.strip(' \t,;|"\x1a')]
            if self._kept:
                yield self._chunk(quoted='"' in text or '"' in end)

    def error(self, row: int, cause: object) -> InputError:
        """The complaint about a row of the current chunk."""
        place = -1
        for line in self._kept[: row + 1]:
            place = self._lines.index(line, place + 1)
        return InputError(f"line {self._first_line + place}: {cause}")

    def _chunk(self, *, quoted: bool) -> tuple[list[str], NDArray[np.uint8]]:
        delimiter, keys = self._delimiter, self._kept
        times: list[str] = []
        if self._time == 0 and not quoted:
            times = [line.partition(delimiter)[0] for line in keys]
            keys = [line[len(time) :] for line, time in zip(keys, times, strict=True)]
        elif self._time is not None:
            times = [self._cells(row, line)[self._time] for row, line in enumerate(keys)]
        first_rows: dict[str, int] = {}
        rows = np.fromiter(map(first_rows.setdefault, keys, count()), np.intp, len(keys))
        table = np.zeros((len(keys), len(self._columns)), np.uint8)
        for row in first_rows.values():
            table[row] = self._levels(row)
        return times, table[rows]

    def _cells(self, row: int, line: str) -> list[str]:
        try:
            cells = spreadsheet.cells(line, self._delimiter)
        except ValueError as error:
            raise self.error(row, error) from None
        if len(cells) < self._width or any(cells[self._width :]):
            raise self.error(row, f"{len(cells)} values under {self._width} headings")
        return cells

    def _levels(self, row: int) -> list[int]:
        cells = self._cells(row, self._kept[row])
        try:
            return [_LEVELS[cells[column].lower()] for column in self._columns]
        except KeyError as error:
            wrong = next(cell for cell in cells if cell.lower() == error.args[0])
            raise self.error(
                row,
                f"{wrong!r:.40} is not a logic level (0, 1 or X); export the raw digital "
                "channels, not an analyser's table or analogue data",
            ) from None

"""The event log's records, and the file that keeps them. docs/bench.md gives both formats."""

import binascii
import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from crossbuck.base.errors import InputError
from hdl.eventlog import CHECK_BITS, HEARTBEAT_BITS, NUMBER_BITS, SITE_BITS, TIME_BITS, Subject
from hdl.timebase import TICK_HZ
from twin.trace import Trace, Wave

MAX_LOG_BYTES = 256 * 2**20  # eleven weeks of a quiet site
MAX_LINE_BYTES = 2**16

_TITLE = b"crossbuck event log "
_FORMAT = b"1"
_RECORD = re.compile(
    b"([0-9a-f]{%d})([0-9a-f]{%d})([0-9a-f]{%d})((?:[0-9a-f]{2})+)[0-9a-f]{%d}"
    % (SITE_BITS // 4, TIME_BITS // 4, NUMBER_BITS // 4, CHECK_BITS // 4)
)
_SITE = re.compile(rf"site ([0-9a-f]{{{SITE_BITS // 4}}})")
_SIGNALS = re.compile(r"signals((?: \w+:[1-9]\d?)+)", re.ASCII)


@dataclass(frozen=True, slots=True)
class Record:
    site: int
    tick: int
    number: int
    levels: int

    @classmethod
    def parse(cls, line: bytes) -> "Record | None":
        """None for a damaged line. A record followed by its own CRC has a CRC of 0."""
        found = _RECORD.fullmatch(line)
        if not found or binascii.crc_hqx(binascii.unhexlify(line), 0xFFFF):
            return None
        return cls(*(int(field, 16) for field in found.groups()))

    def restarted_since(self, last: "Record") -> bool:
        return self.tick <= last.tick

    def lost_since(self, last: "Record") -> int:
        """The least number of records that are missing between the two."""
        skipped = (self.number - last.number - 1) % 2**NUMBER_BITS
        heartbeats = (self.tick - 1 >> HEARTBEAT_BITS) - (last.tick >> HEARTBEAT_BITS)
        return max(skipped, heartbeats)

    def break_since(self, last: "Record") -> str | None:
        """Why this record does not follow straight on from `last`, if it does not."""
        if self.restarted_since(last):
            return "the board restarted"
        lost = self.lost_since(last)
        return f"{lost} {'record was' if lost == 1 else 'records were'} lost" if lost else None


def changes(subject: Subject, last: Record | None, record: Record) -> Iterator[tuple[str, int]]:
    """The signals that differ from `last`, or else all of them, with their new values."""
    levels = record.levels
    differing = -1 if last is None else levels ^ last.levels
    for name, width in subject.signals.items():
        if not differing:
            return
        mask = (1 << width) - 1
        if differing & mask:
            yield name, levels & mask
        levels, differing = levels >> width, differing >> width


def header(subject: Subject, started: datetime) -> bytes:
    signals = " ".join(f"{name}:{width}" for name, width in subject.signals.items())
    rest = (
        f"\nsite {subject.site:0{SITE_BITS // 4}x}\nsignals {signals}\n"
        f"# started {started.isoformat(timespec='seconds')}\n"
    )
    return _TITLE + _FORMAT + rest.encode()


def is_log(head: bytes) -> bool:
    """Whether a file that starts with these bytes claims to be an event log, of any format."""
    return head.removeprefix(codecs.BOM_UTF8).startswith(_TITLE)


def read_log(path: Path) -> Trace:
    """A saved log, with time 0 at its first record and 1 for an active signal.

    A log with a gap or a restart is refused, since what happened meanwhile is unknown.
    """
    try:
        with path.open("rb") as stream:
            return _trace(_lines(stream))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _lines(stream: BinaryIO) -> Iterator[tuple[int, bytes]]:
    """Numbered lines, less notes and a last one that was cut short while it was being written."""
    too_large = InputError(f"larger than the limit of {MAX_LOG_BYTES // 2**20} MiB")
    if stream.seekable():
        if stream.seek(0, 2) > MAX_LOG_BYTES:
            raise too_large
        stream.seek(0)
    size = 0
    for number, line in enumerate(iter(lambda: stream.readline(MAX_LINE_BYTES), b""), 1):
        if (size := size + len(line)) > MAX_LOG_BYTES:
            raise too_large
        if len(line) == MAX_LINE_BYTES:
            raise InputError(f"line {number} is too long for an event log")
        text = line.strip()
        if text and not text.startswith(b"#") and (line.endswith(b"\n") or Record.parse(text)):
            yield number, text


def _subject(lines: Iterator[tuple[int, bytes]]) -> Subject:
    title, site, signals = (next(lines, (0, b""))[1] for _ in range(3))
    if not is_log(title):
        raise InputError("not an event log")
    if title.partition(_TITLE)[2] != _FORMAT:
        raise InputError(f"only event logs of format {_FORMAT.decode()} can be read")
    mark = _SITE.fullmatch(site.decode("latin-1"))
    listed = _SIGNALS.fullmatch(signals.decode("latin-1"))
    if not mark or not listed:
        raise InputError("the log's `site` or `signals` line is missing or damaged")
    pairs = [item.split(":") for item in listed[1].split()]
    widths = {name: int(width) for name, width in pairs}
    if len(widths) < len(pairs):
        raise InputError("the log names a signal twice")
    return Subject(int(mark[1], 16), widths)


def _trace(lines: Iterator[tuple[int, bytes]]) -> Trace:
    subject = _subject(lines)
    length = subject.record_bytes - 1
    trace, start, last = Trace(), 0, None
    for number, line in lines:
        record = Record.parse(line)
        if record is None:
            raise InputError(f"line {number} is damaged")
        if record.site != subject.site or len(line) != length:
            raise InputError(f"line {number} does not match the log's site and signals")
        if last is None:
            start = record.tick
            trace.waves = {name: Wave(value) for name, value in changes(subject, None, record)}
        elif cause := record.break_since(last):
            raise InputError(
                f"the log is not whole: {cause} before line {number}, {trace.end_s:.4f} s in; "
                "to use a part, copy the first three lines and the records on one side of it"
            )
        else:
            trace.end_s = (record.tick - start) / TICK_HZ
            for name, value in changes(subject, last, record):
                trace[name].record(trace.end_s, value)
        last = record
    if last is None:
        raise InputError("the log holds no records")
    return trace

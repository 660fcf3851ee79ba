import binascii
import re
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crossbuck import load_scenario
from crossbuck.base.errors import InputError
from crossbuck.fpga.log_subjects import log_subjects
from crossbuck.inputs import eventlog
from crossbuck.inputs.eventlog import is_log, read_log
from crossbuck.jobs.monitor import Recorder
from hdl.eventlog import Subject

SUBJECT = Subject(0xABCDEF, {"wheel": 1, "fault": 3})
HEAD = eventlog.header(SUBJECT, datetime(2026, 1, 1))
WEEKS = 10 * 7 * 86400 * 10_000


def record(tick, number, levels, site=SUBJECT.site):
    body = f"{site:06x}{tick:010x}{number:04x}{levels:02x}"
    return f"{body}{binascii.crc_hqx(bytes.fromhex(body), 0xFFFF):04x}\n".encode()


LINES = [record(WEEKS, 0xFFFF, 1), record(WEEKS + 5, 0, 0b1010), record(WEEKS + 20, 1, 0b1010)]
WHOLE = HEAD + b"".join(LINES)


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "saved.log").write_bytes(content)
        return read_log(tmp_path / "saved.log")

    return read


@pytest.mark.parametrize(
    "content",
    [WHOLE, WHOLE[:-1], WHOLE + b"abcdef00", b"\xef\xbb\xbf" + WHOLE.replace(b"\n", b"\r\n")],
)
def test_a_log_reads_as_a_trace(content, read):
    assert is_log(content[:32]) and not is_log(b"$date")
    trace = read(content)
    assert (trace["wheel"].initial, trace["wheel"].changes()) == (1, [(0.0005, 0)])
    assert (trace["fault"].changes(), trace.end_s) == ([(0.0005, 5)], 0.002)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (WHOLE.replace(LINES[1], b""), "1 record was lost before line 6"),
        (WHOLE + record(WEEKS + 10**6, 2, 0), r"12\d records were lost"),  # a whole lap of numbers
        (WHOLE + record(0, 0, 0), "the board restarted before line 8"),
        (WHOLE.replace(LINES[1], LINES[1].replace(b"0a", b"0b")), "line 6 is damaged"),
        (WHOLE + record(WEEKS + 21, 2, 0, site=1), "line 8 does not match"),
        (WHOLE.replace(b"log 1", b"log 2"), "format 1"),
        (WHOLE.replace(b"fault", b"wheel"), "twice"),
        (HEAD, "no records"),
        (HEAD + b"0" * 10**5, "line 5 is too long"),
        (b"", "not an event log"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_log_that_is_not_whole_is_refused(content, message, read):
    with pytest.raises(InputError, match=rf"saved\.log: .*{message}"):
        read(content)


def test_a_missing_or_huge_log_is_refused(tmp_path, read, monkeypatch):
    with pytest.raises(InputError, match="No such file"):
        read_log(tmp_path / "none.log")
    monkeypatch.setattr(eventlog, "MAX_LOG_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        read(WHOLE)


@given(st.integers(0, len(WHOLE)), st.integers(0, 40), st.binary(max_size=40))
def test_no_damage_ends_in_a_traceback(read, at, cut, noise):
    with suppress(InputError):
        read(WHOLE[:at] + noise + WHOLE[at + cut :])


@given(st.integers(0, len(LINES[1]) - 1), st.integers(1, 255), st.integers(1, 40))
def test_any_corrupted_byte_is_flagged_and_the_state_recovers(tmp_path_factory, at, flip, piece):
    hit = bytearray(LINES[1])
    hit[at] ^= flip
    sent = LINES[0] + hit + LINES[2] + record(WEEKS + 21, 2, 0b1010)
    with closing(Recorder([SUBJECT], tmp_path_factory.mktemp("log") / "a.log")) as recorder:
        pieces = [sent[start : start + piece] for start in range(0, len(sent), piece)]
        events = [event for data in pieces for event in recorder.feed(data)]
    assert [event.kind for event in events[-3:]] == ["damaged", "lost", "state"]
    assert events[-1].signals == {"wheel": 0, "fault": 5}
    with pytest.raises(InputError, match="not whole"):
        read_log(recorder.result.log)


def test_the_mark_tells_sites_apart():
    def marks(**site):
        return [each.site for each in log_subjects(load_scenario({"site": site}).device)]

    assert marks() == marks(approach_m=1000.0) == marks(approach_m=1000)
    assert len({*marks(), *marks(approach_m=1001), *marks(policy="guarded")}) == 5


def test_the_manuals_example_reads(read):
    manual = (Path(__file__).parents[3] / "docs/bench.md").read_bytes()
    trace = read(re.search(rb"```\n(crossbuck event log.*?)```", manual, re.S)[1])
    assert trace["t1_axc"].changes() == [(0.0007, 1)]

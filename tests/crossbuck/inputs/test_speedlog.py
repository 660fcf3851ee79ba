from contextlib import suppress
from math import isfinite

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crossbuck import InputError
from crossbuck.inputs.speedlog import read_speed_log

pytestmark = pytest.mark.filterwarnings("ignore:.*not UTF-8, so read as")

HEAD = "time_s,speed_kmh\n"
FORMS = [
    "note, Speed_kmh ,time_s\nx,36,0\n\n,72,1.5\n",
    "Run 7, Mill Lane\n\nTIME (s);Speed (km/h);\r\n0;36,0;\r\n;;\r\n1,5;72;\r\n",
    "time [ms]\tspeed [m/s]\n0\t10.0\n1,500\t20.0\n".encode("utf-16"),
    'time_s,speed_kmh\n"0,0",36\n"1,5",72\n',
    "time_s speed_mph\n0   22.369362920544\n1.5 44.738725841088\n",
    "시각,속도(km/h),비고\n오후 12:59:59,36,출발\n오후 1:00:00.5,72\n".encode("cp949"),
    "time,speed_kmh\n23:59:59,36\n00:00:00.5,72\n",
    "time,speed_kmh\n59:58.0,36\n59:59.5,72\n",
    "timestamp,speed_kmh\n2024-03-31T01:59:59+01:00,36\n2024-03-31T03:00:00.5+02:00,72\n",
    "date time;speed_kmh\n31.01.2024 23:59:59;36\n01.02.2024 00:00:00,5;72\n",
    "# logger 2\nTime,Speed\nms,m/s\n0,10\n# halt\n1500,20\n",
    "time,time_s,speed_kmh\n9:00:00,0,36\n9:00:01,1.5,72\n",
]


def read(content, folder):
    (folder / "run.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_speed_log(folder / "run.csv")


@pytest.mark.parametrize("content", FORMS, ids=range(len(FORMS)))
def test_every_form_gives_the_same_run(content, tmp_path):
    assert read(content, tmp_path) == [pytest.approx((0, 10)), pytest.approx((1.5, 20))]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no row names the columns; head them time_s and speed_kmh"),
        ("PK\x03\x04", "a workbook or an archive, not text; save it as CSV"),
        (HEAD, "there are no rows"),
        ("time_s,speed\n0,1", "line 1: 'speed' has no unit; call it speed_kmh"),
        ("time,speed_kmh\n0,1", "'time' has no unit; call it time_s"),
        ("time_s,speed_kmh,speed_mph\n0,1,1", "line 1: 'speed_kmh' and 'speed_mph' could both"),
        (HEAD + "0,1,5", "line 2: 3 values under 2 headings; with decimal commas, put semicolons"),
        ("time_s,speed_kmh,\n0,1,5", "line 2: 3 values under 2 headings"),
        (HEAD + "0,fast", "line 2: 'fast' is not a number"),
        (HEAD + "#N/A,1", "line 2: '#N/A' is not a number"),
        (HEAD + "s,mph\n0,1", "line 2: 's' is not a number"),
        (HEAD + "0,nan", "line 2: 'nan' is not a number"),
        (HEAD + "1e999,0", "line 2: '1e999' is not a number"),
        (HEAD + '0,5\n"1,234",5', "line 3: '1,234' could have decimals or a thousands mark"),
        ("time_s;speed_kmh\n0;5\n1.234;5", "line 3: '1.234' could have decimals or a thousands"),
        (HEAD + "12:30,5", "line 2: '12:30' could be hours or minutes; write hh:mm:ss"),
        (HEAD + "12:30:00,5\n12:29:00,5", "line 3: time_s must rise"),
        (HEAD + "1/2/2024 1:00:00,5\n2/2/2024 1:00:00,5", "line 3: .* the day or the month first"),
        (HEAD + "1,5\n\n1,6", "line 4: time_s must rise, but 1 follows 1"),
        (HEAD + "0,601", "line 2: 601 km/h is over the limit of 600"),
        (HEAD + "0,5\n2e6,5", "line 3: longer than the limit of 14 days"),
        pytest.param(HEAD + "0," + "1" * 200_000, "line 2: field larger", id="huge"),
    ],
)
def test_a_bad_log_is_refused_with_its_line(text, message, tmp_path):
    with pytest.raises(InputError, match=f"run.csv: {message}"):
        read(text, tmp_path)


@settings(max_examples=500)
@given(
    st.sampled_from(FORMS),
    st.integers(0, 99),
    st.integers(0, 6),
    st.binary(max_size=3) | st.text('0139.,;:-e"\n\0 ', max_size=6).map(str.encode),
)
def test_no_damaged_log_ends_in_a_traceback(tmp_path, content, at, lost, added):
    data = content.encode() if isinstance(content, str) else content
    at %= len(data)
    with suppress(InputError):
        log = read(data[:at] + added + data[at + lost :], tmp_path)
        assert all(isfinite(value) for row in log for value in row)

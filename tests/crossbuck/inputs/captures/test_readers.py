import io
import json
import math
import subprocess
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crossbuck
from crossbuck import InputError
from crossbuck.inputs.captures import dump, edges, rows, sigrok_session

pytestmark = pytest.mark.filterwarnings("ignore:.*(not UTF-8, so read as|left out)")

SALEAE = "Time [s],a,b\n0.0,0,1\n0.25,1,1\n0.5,1,0\n1.0,1,0\n"
SIGROK = "; Channels (2/8): a, b\n; Samplerate: 4 Hz\nlogic,logic\n0,1\n1,1\n1,0\n1,0\n"
VCD = """\
$timescale 10 ms $end
$scope module top $end
$var wire 1 # a $end
$var wire 1 $ b $end
$upscope $end
$enddefinitions $end
#0
0#
1$
#25
1#
#50
0$
#100
"""
METADATA = "[device 1]\ncapturefile=logic-1\nsamplerate=4 Hz\nunitsize=1\nprobe1=a\nprobe3=b\n"
WAVES = {"a": (0, [(0.25, 1)]), "b": (1, [(0.5, 0)])}


def session(members, metadata=METADATA, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in {"metadata": metadata, **members}.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def read(content):
    Path("c").write_bytes(content.encode() if isinstance(content, str) else content)
    return crossbuck.capture("c")


def plain(found):
    return {name: (wave.initial, wave.changes()) for name, wave in found.waves.items()}


def fst(need, *options):
    Path("a.vcd").write_text(VCD)
    subprocess.run([need("vcd2fst"), *options, "a.vcd", "a.fst"], check=True)
    return Path("a.fst").read_bytes()


@pytest.mark.parametrize(
    ("name", "channels", "duration_s", "counts"),
    [
        ("saleae-logic2.csv", 2, 0.3000339, {"Channel 0": 925, "Channel 1": 926}),
        ("sigrok.vcd", 7, 2.213166625, {"TCK": 9543}),
        ("dcf77.sr", 2, 20, {"DATA": 38}),
        ("sigrok.csv", 7, 11e-6, {"A": 5}),
    ],
)
def test_real_captures_give_their_known_values(
    name, channels, duration_s, counts, shared_data, cli
):
    ran = cli("capture", shared_data / "captures" / name, "--json")
    found = json.loads(ran.out)
    assert (ran.status, len(found["channels"]), found["duration_s"]) == (0, channels, duration_s)
    assert counts.items() <= {each["name"]: each["edges"] for each in found["channels"]}.items()


FORMS = {
    "logic 2": SALEAE,
    "logic 1": "Time[s], a, b\n7.0, 0, 1\n7.25, 1, 1\n7.5, 1, 0\n8.0, 1, 0\n",
    "negative": "Time [s],a,b\n-0.5,0,1\n-0.25,1,1\n0,1,0\n0.5,1,0\n",
    "iso": "Time [s],a,b\n2024-02-01T23:59:59.500000000+00:00,0,1\n"
    "2024-02-01T23:59:59.750000000+00:00,1,1\n2024-02-02T00:00:00.000000000+00:00,1,0\n"
    "2024-02-02T00:00:00.500000000+00:00,1,0\n",
    "spreadsheet": "Bench 3;;\r\n\r\n" + SALEAE.replace(",", ";").replace(".", ",") + ";;\r\n",
    "utf-16 tabs": SALEAE.replace(",", "\t").encode("utf-16"),
    "reordered": 'a,"TIME (ms)",b\n0,"0",1\n1,250,1\n1,500,0\n1,1000,0\n',
    "sigrok": SIGROK,
    "sigrok names": "META samplerate: 4\na,b\n0,1\n1,1\n1,0\n1,0",
    "sigrok no labels": SIGROK.replace("logic,logic\n", ""),
    "sigrok dedup": "; Samplerate: 4 Hz\nTime,a,b\n250,0,1\n500,1,1\n750,1,0\n1000,1,0\n",
    "sigrok analogue": "; Channels (3/3): a, b, v\n; Samplerate: 4 Hz\nlogic,logic,V DC\n"
    "0,1,1e-3\n1,1,2.5\n1,0,0\n1,0,-1\n",
    "vcd": VCD,
    "vcd from windows": VCD.replace("\n", "\r\n").encode("utf-8-sig"),
    "vcd after sigrok's remark": "META samplerate: 100\n" + VCD,
    "session": session({"logic-1": bytes([4, 5, 1, 1])}),
    "session in parts": session(
        {"logic-1-2": bytes([1, 1, 0, 1, 0]), "logic-1-1": bytes([0, 1, 1])},
        METADATA.replace("unitsize=1", "unitsize=2").replace("probe3", "probe9"),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_waves(form, folder):
    found = read(FORMS[form])
    assert (plain(found), found.duration_s) == (WAVES, 1)


@pytest.mark.parametrize("options", [[], ["--compress"]])
def test_fst(options, need, folder):
    found = read(fst(need, *options))
    assert (plain(found), found.duration_s) == (WAVES, 1)


@pytest.mark.parametrize("form", ["logic 2", "sigrok", "sigrok dedup", "session in parts"])
def test_edges_between_chunks_are_kept(form, folder, monkeypatch):
    monkeypatch.setattr(rows, "_CHUNK", 1)
    monkeypatch.setattr(sigrok_session, "_CHUNK", 1)
    assert plain(read(FORMS[form])) == WAVES


def test_a_column_of_remarks_is_left_out(folder):
    with pytest.warns(match="left out 'note'"):
        found = read("Time [s],a,note,b\n0,0,idle,1\n0.25,1,,1\n0.5,1,2nd,0\n")
    assert plain(found) == WAVES


def test_sigroks_truncated_time_step_is_not_believed(folder):
    found = read("; Samplerate: 24 MHz\nTime,a\n41,0\n82,0\n984041,1\n")
    assert found["a"].changes() == [(0.001, 1)]


@pytest.mark.parametrize(
    "text", [SALEAE.replace("0.25,1", "0.25,X"), VCD.replace("1#\n#50", "x#\n#50\n1#")]
)
def test_x_is_not_read_as_0(text, folder):
    found = read(text)
    assert math.isnan(found["a"].at(0.3))
    assert [(each.edges, each.unknown) for each in found.channels] == [(1, True), (1, False)]


def test_namesakes_that_differ_keep_their_scopes(folder):
    inner = "$scope module in $end\n$var wire 1 $ a $end\n$var wire 1 $ b $end\n$upscope $end\n"
    found = read(VCD.replace("$upscope", inner + "$upscope"))
    assert set(found.waves) == {"top.a", "top.in.a", "b"}


REFUSED = [
    ("", "the file is empty"),
    ("hello", "not a capture"),
    ("Time [s],a\n", "there are no samples"),
    ("Time [s],a,a\n0,0,0", "2 channels are called 'a'"),
    ("Time,a\n0,0", "line 1: 'Time' has no unit"),
    ("Time [s],Packet ID,MOSI\n0.1,0,0x3F", "line 2: '0x3F' is not a logic level"),
    (SALEAE + "\n2,1\n", "line 7: 2 values under 3 headings"),
    (SALEAE + "0.75,1,1\n", "line 6: time must rise"),
    (SALEAE + "nan,1,1\n", "line 6: 'nan' is not a number"),
    (SALEAE + "inf,1,1\n", "line 6: 'inf' is not a number"),
    (SALEAE + "2e6,1,1\n", "longer than the limit of 14 days"),
    ("logic,logic\n0,1\n", "there is no sample rate"),
    (VCD.replace("#50", "#20"), "time must rise, but #20 follows #25"),
    (VCD.partition("\n")[2], "there is no time unit"),
    (VCD[:60], "a damaged VCD file"),
    (VCD.replace("wire 1 #", "real 64 #").replace("0#", "rinf #"), "a real value at #0 is inf"),
    (session({"logic-1-1": b"1", "logic-1-3": b"1"}), "the samples in 'logic-1-2' are missing"),
    (session({"logic-1": b"1"})[:-30], "a damaged sigrok session"),
    (session({"logic-1": b"1"}, method=zipfile.ZIP_BZIP2), "packed with a method other than"),
    (b"\xfe" + bytes(8) + b"\x7f" * 8 + b"\x1f\x8b", "unpacks to more than the limit of 4 GiB"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[each[1] for each in REFUSED])
def test_a_bad_capture_gets_one_line(content, message, folder, capfd):
    with pytest.raises(InputError, match=f"^c: {message}"):
        read(content)
    assert capfd.readouterr() == ("", "")


def test_a_file_past_the_limit_is_not_read(folder):
    with Path("c").open("wb") as stream:
        stream.truncate(4 * 2**30 + 1)
    with pytest.raises(InputError, match="larger than the limit of 4 GiB"):
        crossbuck.capture("c")


def test_an_archive_past_the_limit_is_not_unpacked(folder, monkeypatch):
    monkeypatch.setattr(sigrok_session, "MAX_CAPTURE_BYTES", 10_000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(session({"logic-1": bytes(10_001)}))


@pytest.mark.parametrize("form", ["logic 2", "sigrok", "vcd", "session"])
def test_edges_past_the_limit_are_refused(form, folder, monkeypatch):
    for module in edges, dump:
        monkeypatch.setattr(module, "MAX_EDGES", 1)
    with pytest.raises(InputError, match=r"more than the limit of [\d,]+ edges"):
        read(FORMS[form])


SCRAPS = st.sampled_from(
    [b"nan", b"-", b"1e999", b"9" * 30, b",", b";", b'"', b"\n", b"\0", b"x", b":", b"#", b"0"]
) | st.binary(max_size=3)
DAMAGE = st.lists(st.tuples(st.integers(0, 999), st.integers(0, 8), SCRAPS), min_size=1, max_size=3)


def damaged(content, damage):
    data = content.encode() if isinstance(content, str) else content
    for at, lost, added in damage:
        at %= len(data) + 1
        data = data[:at] + added + data[at + (lost or len(added)) :]
    return data


def reads_or_is_refused(data):
    try:
        json.dumps(read(data).to_json(), allow_nan=False)
    except InputError as error:
        assert str(error).startswith("c: ")


@settings(max_examples=600)
@given(st.sampled_from([form for form in FORMS if "vcd" not in form]), DAMAGE)
def test_no_damaged_table_or_session_ends_in_a_traceback(folder, form, damage):
    reads_or_is_refused(damaged(FORMS[form], damage))


@settings(max_examples=150)
@given(DAMAGE)
def test_no_damaged_metadata_ends_in_a_traceback(folder, damage):
    reads_or_is_refused(session({"logic-1": bytes([4, 5, 1, 1])}, damaged(METADATA, damage)))


@settings(max_examples=40)
@given(DAMAGE)
def test_no_damaged_vcd_ends_in_a_traceback(folder, damage):
    reads_or_is_refused(damaged(VCD, damage))


@pytest.mark.parametrize("options", [[], ["--compress"]])
def test_no_damaged_fst_ends_in_a_traceback(options, need, folder):
    whole = fst(need, *options)

    @settings(max_examples=30)
    @given(DAMAGE)
    def check(damage):
        reads_or_is_refused(damaged(whole, damage))

    check()


@given(st.binary())
def test_no_bytes_end_in_a_traceback(folder, data):
    reads_or_is_refused(data)

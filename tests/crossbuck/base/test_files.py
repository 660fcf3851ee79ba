from pathlib import Path

import pytest

from crossbuck import InputError
from crossbuck.base import files


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_text_is_read_as_editors_save_it(encoding, folder):
    Path("a").write_bytes("건널목\r\nb\r".encode(encoding))
    assert files.read_text(Path("a")) == "건널목\nb\n"


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_needs_no_mark(encoding, folder):
    Path("a").write_bytes('name = "건널목"'.encode(encoding))
    assert files.read_text(Path("a")) == 'name = "건널목"'


@pytest.mark.parametrize(
    ("name", "page"),
    [
        *((name, "cp949") for name in ("건널목", "역", "무궁화호 1203", "똠방각하", "서울→부산")),
        *((name, "cp1252") for name in ("Liège", "Größe", "Ärger", "l\u2019été", "5 °C", "Ñu")),
    ],
)
def test_a_code_page_is_told_from_one_name_and_announced(name, page, folder):
    Path("a").write_bytes(f'name = "{name}"'.encode(page))
    with pytest.warns(match="a: not UTF-8, so read as .*" + page.removeprefix("cp")):
        assert files.read_text(Path("a")) == f'name = "{name}"'


@pytest.mark.parametrize(
    ("data", "doubt"),
    [
        (b"\xef\xbb\xbf" + "a\n건널목".encode("cp949"), ""),
        (b"a\n" + "переезд".encode("cp1251"), ""),
        ("a\nÄÖ".encode("cp1252"), ", and could be .* in CP949 .* or 'ÄÖ' in Windows-1252 .*"),
    ],
)
def test_a_doubtful_encoding_is_refused_with_its_line(data, doubt, folder):
    Path("a").write_bytes(data)
    with pytest.raises(InputError, match=f"a: line 2 is not UTF-8 text{doubt}; save the file as"):
        files.read_text(Path("a"))


def test_an_endless_file_is_refused():
    with pytest.raises(InputError, match="larger than the limit of 64 MiB"):
        files.read_text(Path("/dev/zero"))

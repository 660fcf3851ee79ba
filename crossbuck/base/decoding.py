"""Works out the encoding of a user's text file."""

import codecs
import re
import warnings
from pathlib import Path

from crossbuck.base.errors import InputError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_PAGES = {"cp949": "CP949 (Korean)", "cp1252": "Windows-1252 (Western)"}
# What Western text sets next to an accented letter: quotes, dashes, dots and no-break spaces.
_PUNCTUATION = re.compile("[\u2018-\u201e\u2013\u2014\u2026\xa0\xab\xbb]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")


def encoding_of(data: bytes, path: Path, *, whole: bool = True) -> str:
    """The codec for a file that starts with `data`. A code page is announced by a warning."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[:512:2].count(0), data[1:512:2].count(0)
    if max(even, odd) > 2 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if _decoded(data, "utf-8", whole) is not None:
        return "utf-8"

    # Statistical detectors need more than the one name that a scenario may hold.
    readings = {page: _decoded(data, page, whole) for page in _PAGES}
    likely = {
        page: text
        for page, text in readings.items()
        if text and (_is_korean if page == "cp949" else _is_western)(text)
    }
    if len(likely) == 1:
        (page,) = likely
        warnings.warn(f"{path}: not UTF-8, so read as {_PAGES[page]}", stacklevel=2)
        return page
    line = undecodable_line(data, "utf-8")
    either = " or ".join(
        f"{_NOT_ASCII.findall(text)[0]!r:.20} in {_PAGES[page]}" for page, text in likely.items()
    )
    doubt = f", and could be {either}" if likely else ""
    raise InputError(f"{path}: line {line} is not UTF-8 text{doubt}; save the file as UTF-8")


def undecodable_line(data: bytes, encoding: str) -> int:
    try:
        data.decode(encoding)
    except UnicodeDecodeError as error:
        return error.object[: error.start].decode(encoding, "replace").count("\n") + 1
    return 0


def _decoded(data: bytes, encoding: str, whole: bool) -> str | None:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(data, final=whole)
    except UnicodeDecodeError:
        return None


def _is_korean(text: str) -> bool:
    """Western text that happens to decode gives rare syllables and hanja, not the common set."""
    letters = "".join(_NOT_ASCII.findall(text[: 2**20]))
    # EUC-KR spells a rare syllable in eight bytes. Rows below 0xC9 are symbols and hangul.
    codes = (letter.encode("euc_kr", "replace") for letter in letters)
    return 2 * sum(len(code) == 2 and code[0] < 0xC9 for code in codes) > len(letters)


def _is_western(text: str) -> bool:
    """Accents come singly or in short runs of one case. Two-byte scripts give jumbles."""
    runs = _NOT_ASCII.findall(_PUNCTUATION.sub(" ", text[: 2**20]))
    return all(
        len(run) == 1 or (len(run) < 4 and _is_latin(run) and (run[1:].islower() or run.isupper()))
        for run in runs
    )


def _is_latin(run: str) -> bool:
    return run.isalpha() and min(run) >= "\xc0"

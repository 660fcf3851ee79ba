"""Reads users' text files, and writes files whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from crossbuck.base.decoding import encoding_of, undecodable_line
from crossbuck.base.errors import InputError
from crossbuck.base.limits import MAX_TEXT_BYTES

AnyPath = str | os.PathLike[str]


def read_text(path: Path) -> str:
    """A user's text file, with its line ends made `\\n`."""
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_TEXT_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_TEXT_BYTES // 2**20} MiB")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: a workbook or an archive, not text; save it as CSV or as text")
    encoding = encoding_of(data, path)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        line, name = undecodable_line(data, encoding), encoding.upper().removesuffix("-SIG")
        raise InputError(
            f"{path}: line {line} is not {name} text; save the file as UTF-8"
        ) from None
    # Some tools add a second byte-order mark, and DOS ended a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def check_writable(path: Path, *, folder: bool = False) -> None:
    """Raise if a file, or a `folder` of files, plainly cannot be made here. Nothing is written."""
    try:
        found = next(place for place in (path, *path.absolute().parents) if place.exists())
        if found == path and not folder:
            if path.is_dir():
                raise InputError(f"cannot write {path}: it is a folder")
        elif not found.is_dir():
            raise InputError(f"cannot write {path}: {found.name} is not a folder")
        if not os.access(found, os.W_OK):
            raise InputError(f"cannot write {path}: no permission to write to {found}")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place of `path` once the block has ended without error."""
    try:
        if path.is_char_device() or path.is_fifo():
            yield path
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.parent / f".{target.name:.40}.{uuid4().hex}.part"
        try:
            yield draft
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write(path: Path, content: str | bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)

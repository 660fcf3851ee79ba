"""Writes files whole or not at all, and never over something that the user would miss."""

import hashlib
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from uuid import uuid4

from crossbuck.base import cache, guard
from crossbuck.base.errors import InputError

REPORT, JUNIT, WAVES = "the report", "the JUnit results", "a waveform"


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


def reserve(path: Path, use: str) -> None:
    """Refuse a bad place for an output before the work, and not minutes later."""
    check_writable(path)
    guard.claim(path, use)


@contextmanager
def replacing(path: Path, use: str) -> Iterator[Path]:
    """A file to write, which takes the place of `path` once the block has ended without error.

    What is there is kept beside it, unless it is just as Crossbuck last wrote it.
    """
    guard.claim(path, use)
    try:
        if path.is_char_device() or path.is_fifo():
            yield path
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.parent / f".{target.name:.40}.{uuid4().hex}.part"
        try:
            yield draft
            digest = cache.digest_of(draft)
            if target.is_file() and not _replaceable(target, digest):
                _keep(target, path)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    with suppress(OSError):  # The price of no record is one copy too many.
        _record(target).parent.mkdir(parents=True, exist_ok=True)
        _record(target).write_text(digest)


def write(path: Path, content: str | bytes, use: str) -> None:
    with replacing(path, use) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


def _record(target: Path) -> Path:
    return cache.root() / "written" / hashlib.sha256(os.fsencode(target)).hexdigest()[:32]


def _replaceable(target: Path, new_digest: str) -> bool:
    with suppress(OSError):
        found = cache.digest_of(target) if target.stat().st_size else new_digest
        return found == new_digest or found.encode() == _record(target).read_bytes()
    return False


def _keep(target: Path, given: Path) -> None:
    names = (target.with_name(f"{target.name}.bak{number or ''}") for number in count())
    kept = target.rename(next(name for name in names if not os.path.lexists(name)))
    shown = kept if given.is_symlink() else given.with_name(kept.name)
    warnings.warn(f"{given} was not as Crossbuck wrote it, and is kept as {shown}", stacklevel=4)

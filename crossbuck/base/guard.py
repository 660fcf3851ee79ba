"""Keeps a job's outputs off its inputs, and off each other.

Readers say what they read, and a job claims its outputs before it starts work. Whichever comes
second is refused, so the order does not matter.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import is_dataclass, replace
from datetime import UTC, datetime
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from crossbuck.base.cache import digest_of
from crossbuck.base.errors import InputError
from crossbuck.base.limits import MAX_CAPTURE_BYTES
from crossbuck.base.provenance import Digests, Provenance, command, table_digests

P = ParamSpec("P")
R = TypeVar("R")

# Each file of a job, by its real path, with its use: INPUT, or the kind of output.
Files = tuple[tuple[Path, str], ...]
INPUT = "an input"


class _Uses:
    def __init__(self) -> None:
        self.by_path: dict[Path, str] = {}
        self.read: dict[tuple[Path, str | None], None] = {}
        # A hard link, or another letter case on some systems, is the same file by another path.
        self._by_identity: dict[tuple[int, int], str] = {}
        self._folders: dict[Path, str] = {}

    @property
    def digests(self) -> Digests:
        known = {path for path, digest in self.read if digest}
        return tuple((path, digest) for path, digest in self.read if digest or path not in known)

    def add(self, path: Path, use: str) -> None:
        try:
            real = Path(os.path.realpath(path))
            if real.is_char_device() or real.is_fifo():
                return
            status = real.stat() if real.is_file() else None
        except (OSError, ValueError):  # Whoever opens it will say what is wrong.
            return
        others = [self.by_path.setdefault(real, use), self._folders.get(real, use)]
        others += [self.by_path.get(folder, use) for folder in real.parents]
        if status:
            others.append(self._by_identity.setdefault((status.st_dev, status.st_ino), use))
        for other in others:
            if other != use:
                raise InputError(_refusal(path, *sorted([other, use], key=INPUT.__ne__)))
        if use != INPUT:
            self._folders |= dict.fromkeys(real.parents, use)


def _refusal(path: Path, first: str, second: str) -> str:
    if first == INPUT:
        return f"will not write {second} to {path}, which is an input"
    return f"{path}: {first} and {second} need a file each"


_current: ContextVar[_Uses | None] = ContextVar("uses", default=None)


@contextmanager
def guarding(earlier: Files = ()) -> Iterator[None]:
    """Within another such block, this one is part of it. `earlier` are a finished job's files."""
    token = _current.set(_current.get() or _Uses())
    try:
        for path, use in earlier:
            claim(path, use)
        yield
    finally:
        _current.reset(token)


@contextmanager
def noting_inputs() -> Iterator[list[tuple[Path, str | None]]]:
    """Collects what is read within the block, for something that outlasts the job."""
    found: list[tuple[Path, str | None]] = []
    uses = _Uses()
    token = _current.set(uses)
    try:
        yield found
    finally:
        _current.reset(token)
    found += uses.digests
    read_earlier(tuple(found))


def guarded(job: Callable[P, R]) -> Callable[P, R]:
    """A result with the field `files` takes them along, so that its report spares them too.

    One with the field `provenance` is told how it came about.
    """

    @wraps(job)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        with guarding():
            started, uses = datetime.now(UTC), _current.get() or _Uses()
            result: Any = job(*args, **kwargs)
            if is_dataclass(result) and hasattr(result, "files"):
                result = replace(result, files=tuple(uses.by_path.items()))  # type: ignore[type-var]
            if is_dataclass(result) and hasattr(result, "provenance"):
                asked = command(job.__name__, args, kwargs)
                here, tables = Path(os.path.realpath(".")), tuple(table_digests(args))
                origin = Provenance(started, asked, here, uses.digests, tables)
                result = replace(result, provenance=origin)  # type: ignore[type-var]
            return result  # type: ignore[no-any-return]

    return run


def reading(*paths: Path) -> None:
    """For files that are about to be read in parts, or by another program."""
    for path in paths:
        claim(path, INPUT)
        with suppress(OSError, ValueError):  # Whoever opens it will say what is wrong.
            if _current.get() and path.is_file() and path.stat().st_size <= MAX_CAPTURE_BYTES:
                has_read(path, digest_of(path))


def has_read(path: Path, digest: str | None) -> None:
    if uses := _current.get():
        uses.read[Path(os.path.realpath(path)), digest] = None


def read_earlier(digests: Digests) -> None:
    """These are inputs too, as they were then."""
    for path, digest in digests:
        claim(path, INPUT)
        has_read(path, digest)


def claim(path: Path, use: str) -> None:
    if uses := _current.get():
        uses.add(path, use)

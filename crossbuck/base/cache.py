"""Build products, kept by content in the user's cache folder."""

import hashlib
import json
import os
import shutil
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path

from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from crossbuck.base import progress
from crossbuck.base.errors import ToolError

_MANIFEST = ".manifest"
_LARGE_BYTES = 2**24


def root() -> Path:
    """The cache folder: `CROSSBUCK_CACHE`, or the platform's place for caches."""
    return Path(os.environ.get("CROSSBUCK_CACHE") or user_cache_path("crossbuck")).absolute()


def cached(kind: str, inputs: Iterable[str | bytes], make: Callable[[Path], object]) -> Path:
    """The folder that `make` fills from these `inputs`, made now if no run has made it yet.

    `inputs` must hold all that the product depends on, tool versions included. The folder is
    renamed into place when whole, so an interrupted build is never taken for a finished one.
    A second run that needs the same product waits for the first. After a failure the work
    folder stays, for its logs, until the next attempt. Every use checks the files against
    their digests, and a damaged product is made again.
    """
    digest = hashlib.sha256(_MANIFEST.encode())
    for item in inputs:
        digest.update(hashlib.sha256(item.encode() if isinstance(item, str) else item).digest())
    folder = root() / kind / digest.hexdigest()[:24]
    try:
        if _is_whole(folder):
            return folder
        folder.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder.with_suffix(".lock"))
        try:
            held = lock.acquire(blocking=False)
        except Timeout:
            progress.say("Waiting for another run that is making the same build")
            held = lock.acquire()
    except OSError as error:
        raise ToolError(
            f"cannot write to the cache folder {root()} ({error.strerror}); "
            "set CROSSBUCK_CACHE to another folder"
        ) from None
    with held:
        if not _is_whole(folder):
            if os.path.lexists(folder):
                progress.say(f"Making a damaged entry of the cache again ({kind})")
                _remove(folder)
            work = folder.with_suffix(".work")
            _remove(work)
            work.mkdir()
            make(work)
            (work / _MANIFEST).write_text(json.dumps(_contents(work)))
            work.rename(folder)
    return folder


def digest_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _contents(folder: Path) -> dict[str, str]:
    found = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): _state(path) for path in found}


def _state(path: Path) -> str:
    found = path.stat()
    stamp = found.st_ino, found.st_size, found.st_ctime_ns
    digest = _digest_while(path, stamp) if found.st_size > _LARGE_BYTES else digest_of(path)
    return digest + " runs" * os.access(path, os.X_OK)


@lru_cache
def _digest_while(path: Path, stamp: object) -> str:
    """A process reads a large file again only if it has been written to since."""
    return digest_of(path)


def _is_whole(folder: Path) -> bool:
    try:
        listed = json.loads((folder / _MANIFEST).read_bytes())
        return all(_state(folder / name) == state for name, state in listed.items())
    except (OSError, ValueError, AttributeError):
        return False


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)

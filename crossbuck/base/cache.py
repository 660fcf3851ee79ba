"""Build products, kept by content in the user's cache folder."""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from crossbuck.base import progress
from crossbuck.base.errors import ToolError


def root() -> Path:
    """The cache folder: `CROSSBUCK_CACHE`, or the platform's place for caches."""
    return Path(os.environ.get("CROSSBUCK_CACHE") or user_cache_path("crossbuck")).absolute()


def cached(kind: str, inputs: Iterable[str | bytes], make: Callable[[Path], object]) -> Path:
    """The folder that `make` fills from these `inputs`, made now if no run has made it yet.

    `inputs` must hold all that the product depends on, tool versions included. The folder is
    renamed into place when whole, so an interrupted build is never taken for a finished one.
    A second run that needs the same product waits for the first. After a failure the work
    folder stays, for its logs, until the next attempt.
    """
    digest = hashlib.sha256()
    for item in inputs:
        digest.update(hashlib.sha256(item.encode() if isinstance(item, str) else item).digest())
    folder = root() / kind / digest.hexdigest()[:24]
    try:
        if folder.is_dir():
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
        if not folder.is_dir():
            work = folder.with_suffix(".work")
            shutil.rmtree(work, ignore_errors=True)
            work.mkdir()
            make(work)
            work.rename(folder)
    return folder

"""Keeps Python's garbage collector out of work that makes a great many objects."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# At Python's own 700, it walks long traces and netlists over and over.
RELAXED_THRESHOLD = 50_000


@contextmanager
def relaxed() -> Iterator[None]:
    was = gc.get_threshold()
    gc.set_threshold(RELAXED_THRESHOLD)
    try:
        yield
    finally:
        gc.set_threshold(*was)


@contextmanager
def paused() -> Iterator[None]:
    """For the states of a search or the records of a batch, which all live until its end."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()

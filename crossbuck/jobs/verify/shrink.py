"""Makes a failing scenario as small and as round as it can be while it still fails."""

from collections.abc import Callable, Iterator
from typing import Any

Tables = dict[str, Any]


def shrink(tables: Tables, fails: Callable[[Tables], bool], *, keep: Tables) -> Tables:
    """Take each simplification that `fails` accepts, until none is left.

    What `tables` has from `keep` is not touched, so that no attempt needs another build.
    """
    skip = 0  # Those that were just refused get their next chance on the next pass.
    changed = False
    while True:
        for index, simpler in enumerate(_simpler(tables, keep)):
            if index >= skip and fails(simpler):
                tables, skip, changed = simpler, index, True
                break
        else:
            if not changed:
                return tables
            skip, changed = 0, False


def _simpler(value: Any, keep: Any = None) -> Iterator[Any]:
    """Copies of a value, each with one thing left out or one number rounded."""
    if value == keep:
        return
    if isinstance(value, dict):
        kept = keep or {}
        for key in value:
            if key not in kept:
                yield {name: item for name, item in value.items() if name != key}
        for key, item in value.items():
            yield from ({**value, key: simpler} for simpler in _simpler(item, kept.get(key)))
    elif isinstance(value, list):
        if len(value) > 3:
            yield value[: len(value) // 2]
        for index in range(len(value)):
            yield value[:index] + value[index + 1 :]
        for index, item in enumerate(value):
            yield from ([*value[:index], each, *value[index + 1 :]] for each in _simpler(item))
    elif isinstance(value, float):
        for digits in -1, 0, 1, 2:
            if round(value, digits) == value:
                return
            yield round(value, digits)

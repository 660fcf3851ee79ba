"""When a job ran, how it was asked for, and what it read."""

import hashlib
import json
import os
import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

# Each file with the SHA-256 of what was read, or None if that is not known.
Digests = tuple[tuple[Path, str | None], ...]


@dataclass(frozen=True)
class Provenance:
    """The command ran in `folder`. A file that changed between two readings is there twice."""

    started: datetime
    command: str
    folder: Path
    inputs: Digests
    tables: tuple[str, ...] = ()  # the SHA-256 of each scenario that was given as a dict


def command(job: str, args: Sequence[object], options: Mapping[str, object]) -> str:
    """The command line, or else the call from Python."""
    program = Path(sys.argv[0] if sys.argv else "")
    if (program.parent.name if program.stem == "__main__" else program.stem) == "crossbuck":
        return shlex.join(["crossbuck", *sys.argv[1:]])
    given = [*map(_written, args), *(f"{key}={_written(each)}" for key, each in options.items())]
    return f"crossbuck.{job}({', '.join(given)})"


def table_digests(args: Sequence[object]) -> Iterator[str]:
    """Each is of the tables as compact JSON, with sorted keys."""
    for each in args:
        tables = each if isinstance(each, Mapping) else getattr(each, "tables", None)
        if isinstance(each, list | tuple):
            yield from table_digests(each)
        elif isinstance(tables, Mapping) and not getattr(each, "files", ()):
            text = json.dumps(dict(tables), sort_keys=True, separators=(",", ":"), default=_plain)
            yield hashlib.sha256(text.encode()).hexdigest()


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    return list(value) if isinstance(value, Iterable) else str(value)


def _written(value: object) -> str:
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    if isinstance(value, str | int | float | None):
        return repr(value)
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, Mapping):
        pairs = (f"{key!r}: {_flat(each)}" for key, each in value.items())
        return f"{{{', '.join(pairs)}}}"
    return f"<{type(value).__name__} {getattr(value, 'name', '')}".rstrip() + ">"


def _flat(value: object) -> str:
    """An array of tables may be a day's trains, which the report lists anyway."""
    return "[...]" if isinstance(value, list | tuple) else _written(value)

"""Reads VCD and FST through pywellen."""

import gzip
import json
import re
import subprocess
import sys
import tempfile
import zlib
from array import array
from pathlib import Path
from typing import Any, cast

import numpy as np

from crossbuck.base.errors import InputError, ToolError
from crossbuck.base.limits import MAX_CAPTURE_BYTES, MAX_CHANNELS, MAX_EDGES
from crossbuck.inputs.captures.model import UNKNOWN, Capture
from crossbuck.inputs.captures.rate import rate_hz
from twin.trace import Wave

_JOB = Path(__file__).with_name("dump_job.py")
_BLOCK = 2**20
# An FST starts with a header block of 329 bytes, or is wrapped whole in gzip.
_FST = b"\0" + (329).to_bytes(8, "big")
_WRAPPED_FST = re.compile(rb"\xfe.{16}\x1f\x8b", re.DOTALL)
_WRAPPER_BYTES = 17


def is_fst(head: bytes) -> bool:
    return head.startswith(_FST) or bool(_WRAPPED_FST.match(head))


def is_vcd(head: str) -> bool:
    return bool(re.search(r"^\s*\$(date|version|timescale|comment|scope|var)\s", head, re.M))


def read_fst(path: Path) -> Capture:
    with tempfile.TemporaryDirectory() as folder:
        plain = _unwrapped(path, Path(folder))
        with plain.open("rb") as stream:
            end = int.from_bytes(stream.read(25)[17:], "big")
        return _read(plain, Path(folder), "FST", end, 0)


def read_vcd(path: Path, head: str, encoding: str) -> Capture:
    rate = re.search(r"Acquisition with \d+/\d+ channels at (.+Hz)", head)
    with tempfile.TemporaryDirectory() as folder:
        # sigrok-cli can put a line of its own ahead of the header.
        skip = head.index("$") if head[: head.index("$")].strip() else 0
        if encoding != "utf-8" or skip:
            path = _recoded(path, encoding, skip, Path(folder))
        with path.open("rb") as stream:
            stream.seek(max(0, path.stat().st_size - _BLOCK))
            stamps = re.findall(rb"^\s?#(\d{1,20})\s", stream.read() + b"\n", re.M)
        end = int(stamps[-1]) if stamps else 0
        return _read(path, Path(folder), "VCD", end, 1 / rate_hz(rate[1]) if rate else 0)


def _recoded(path: Path, encoding: str, skip: int, folder: Path) -> Path:
    plain = folder / "plain.vcd"
    with path.open(encoding=encoding) as source, plain.open("w", encoding="utf-8") as target:
        source.read(skip)
        while text := source.read(_BLOCK):
            target.write(text)
    return plain


def _unwrapped(path: Path, folder: Path) -> Path:
    """pywellen would unpack a wrapped file in memory, whatever its size."""
    with path.open("rb") as source:
        wrapper = source.read(_WRAPPER_BYTES)
        if wrapper.startswith(_FST):
            return path
        left = int.from_bytes(wrapper[9:], "big")
        if left > MAX_CAPTURE_BYTES:
            raise InputError(f"unpacks to more than the limit of {MAX_CAPTURE_BYTES // 2**30} GiB")
        plain = folder / "plain.fst"
        try:
            with gzip.GzipFile(fileobj=source) as packed, plain.open("wb") as target:
                while block := packed.read(min(left, _BLOCK)):
                    left -= target.write(block)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(f"a damaged FST file: {error}") from None
    return plain


def _read(path: Path, folder: Path, kind: str, end: int, sample_s: float) -> Capture:
    out = folder / "changes"
    _run(path, out, kind)
    with out.open("rb") as stream:
        (factor, exponent), signals, sizes = json.loads(stream.readline())
        changes: dict[int, tuple[array[Any], array[Any]]] = {}
        for key, typecode, size in sizes:
            changes[key] = array("d", [0]) * size, array(typecode, [0]) * size
            for part in changes[key]:
                stream.readinto(part)
    if not (stamped := [times for times, _ in changes.values() if times]):
        raise InputError("there are no samples")
    first, last = min(times[0] for times in stamped), max(end, *(times[-1] for times in stamped))
    per_s = 10.0**-exponent / factor
    waves = {key: _wave(*pair, first, per_s) for key, pair in changes.items()}

    # A signal keeps its short name unless another of that name differs from it.
    firsts: dict[str, Wave] = {}
    clashing = {
        name
        for name, _, _, key in signals
        if not _same(firsts.setdefault(name, waves[key]), waves[key])
    }
    named: dict[str, Wave] = {}
    reals = set()
    for short, full, real, key in signals:
        name = full if short in clashing else short
        if not _same(named.setdefault(name, waves[key]), waves[key]):
            raise InputError(f"two signals are called {name!r:.40}; rename one")
        if real:
            reals.add(name)
    sample_s = max(sample_s, 1 / per_s)
    return Capture(named, (last - first) / per_s, kind, sample_s, first / per_s, frozenset(reals))


def _same(one: Wave, other: Wave) -> bool:
    return one is other or all(
        np.array_equal(getattr(one, part), getattr(other, part), equal_nan=True)
        for part in ("initial", "times_s", "values")
    )


def _wave(times: "array[Any]", values: "array[Any]", first: float, per_s: float) -> Wave:
    initial = UNKNOWN
    if times and times[0] == first:
        times.pop(0)
        initial = values.pop(0)
    in_place = np.asarray(times)
    in_place -= first
    in_place /= per_s
    return Wave(initial, cast(list[float], times), cast(list[float], values))


def _run(path: Path, out: Path, kind: str) -> None:
    arguments = [path.absolute(), out, MAX_EDGES, MAX_CHANNELS]
    # Generous for a sound file, which may be packed a thousandfold.
    size = path.stat().st_size
    limit_s = 30 + size / (1e3 if kind == "FST" else 1e5)
    log = out.with_name("log")
    try:
        with log.open("wb") as stream:
            status = subprocess.run(
                [sys.executable, "-P", _JOB, *map(str, arguments)],
                stdin=subprocess.DEVNULL,
                stdout=stream,
                stderr=stream,
                timeout=limit_s,
                check=False,
            ).returncode
    except subprocess.TimeoutExpired:
        raise InputError(f"a damaged {kind} file: not read in {limit_s:.0f} s") from None
    with log.open(errors="replace") as text:
        said = text.read(_BLOCK)
    if "ModuleNotFoundError" in said:
        raise ToolError(f"reading {kind} needs pywellen; install it with pip")
    if refusal := re.search("^REFUSED: (.*)", said, re.M):
        raise InputError(refusal[1])
    # The library warns and carries on without the changes in question.
    if fall := re.search(r"time decreased from (\d+) to (\d+)", said):
        raise InputError(f"time must rise, but #{fall[2]} follows #{fall[1]}")
    if status:
        cause = re.findall(r"^[\w.]*(?:Error|Exception): (.+)", said, re.M)
        raise InputError(f"a damaged {kind} file" + (f": {cause[-1]:.120}" if cause else ""))

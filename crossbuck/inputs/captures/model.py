"""What every reader of a capture gives."""

from dataclasses import dataclass, field
from math import nan
from pathlib import Path
from typing import Any

import numpy as np

from twin.trace import Trace, Wave

# The value of a channel that is X or Z.
UNKNOWN = nan


@dataclass(frozen=True)
class Channel:
    """`edges` counts changes between known levels. `unknown` says that it is X or Z at times."""

    name: str
    edges: int
    unknown: bool


@dataclass
class Capture(Trace):
    """A trace whose time 0 is the file's first sample, which the file itself puts at `origin_s`.

    `sample_s` is 0 where the file does not say. The channels in `reals` hold quantities, and the
    others hold what is on the wires. To save memory, waves may hold arrays in place of lists.
    """

    waves: dict[str, Wave] = field(default_factory=dict, repr=False)
    kind: str = ""
    sample_s: float = 0.0
    origin_s: float = 0.0
    reals: frozenset[str] = frozenset()
    files: tuple[Path, ...] = field(default=(), repr=False, compare=False)

    @property
    def duration_s(self) -> float:
        return self.end_s

    @property
    def channels(self) -> list[Channel]:
        found = []
        for name, wave in self.waves.items():
            values = np.asarray(wave.values)
            unknown = bool(np.isnan(wave.initial) or np.isnan(values).any())
            edges = len(values)
            if unknown:
                levels = np.insert(values, 0, wave.initial)
                edges = int(np.count_nonzero(np.diff(levels[~np.isnan(levels)])))
            found.append(Channel(name, edges, unknown))
        return found

    def to_json(self) -> dict[str, Any]:
        return {
            "format": 1,
            "ok": True,
            "kind": self.kind,
            "duration_s": round(self.end_s, 12),
            "sample_rate_hz": round(1 / self.sample_s, 3) if self.sample_s else None,
            "channels": [vars(channel) for channel in self.channels],
        }

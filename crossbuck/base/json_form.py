"""What the JSON of every command has in common. docs/results.md describes it."""

from pathlib import Path
from typing import Any

FORMAT = 1


def plain(value: Any) -> Any:
    """A value fit for JSON, with figures rounded to the tick."""
    if isinstance(value, float):
        return round(value, 4)
    if isinstance(value, Path):
        return str(value)
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value

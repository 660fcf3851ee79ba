"""Reads a sample rate as sigrok writes it."""

import re

from crossbuck.base.errors import InputError

_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


def rate_hz(text: str) -> int:
    found = re.fullmatch(r"(\d{1,15}(?:[.,]\d+)?) *([kmgt]?)(?:hz)?", text.strip().lower())
    rate = round(float(found[1].replace(",", ".")) * _PREFIXES[found[2]]) if found else 0
    if not rate:
        raise InputError(f"{text.strip()!r:.40} is not a sample rate such as 1 MHz")
    return rate

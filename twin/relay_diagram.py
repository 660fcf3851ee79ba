"""Reads a relay circuit that is written like its wiring diagram: one line a coil.

    SR = APR and BPR and (SR or not CSR)   [pick-up 0.06 s, drop 0.02 s]

A name is a front contact of that relay, `not` makes it a back contact, `and` puts contacts in
series and `or` in parallel. Names in capitals are relays; the others are plain wires.
docs/own-relays.md has the whole format.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter

from twin.relays import Circuit, Contact, Delay, Feed, Network, Relay

FORMAT = 1
# All assumed: how far a time that is given as one figure may be out, and an ordinary relay.
RELAY_SHARE, TIMER_SHARE = 0.25, 0.05
ORDINARY = Relay(Delay.about(0.06, RELAY_SHARE), Delay.about(0.02, RELAY_SHARE))
LEAST_S, MOST_S = 0.001, 3600
MOST_COILS, MOST_DEPTH = 500, 20

_NAME = re.compile(r"(?=\w*[A-Za-z])[A-Za-z0-9]\w*", re.ASCII)
_WORDS = ("and", "or", "not")
_SIGNS = {
    **dict.fromkeys(["&", "&&", "*", "."], "write and for contacts in series"),
    **dict.fromkeys(["|", "||", "+"], "write or for contacts in parallel"),
    **dict.fromkeys(["!", "~", "/"], "write not for a back contact"),
    "=": "give each coil a line of its own",
    "-": "a name has only letters, digits and _",
    "\\": "keep each coil on one line",
}
_FIGURE = r"(\d+\.?\d*|\.\d+)"
_TIME = re.compile(rf"{_FIGURE}\s*(?:(ms|s|min)?\s*(?:to|-)\s*{_FIGURE}\s*)?(ms|s|min)")
_UNITS_S = {"ms": 0.001, "s": 1, "min": 60}
_NOTES = ("pick-up", "drop", "timer", "normally down", "normally up")


class DiagramError(ValueError):
    """The message has the cause, and what to do about it."""

    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(f"line {line}: {cause}" if line else cause)


def is_relay(name: str) -> bool:
    return name.rpartition("_")[2].isupper() or name.isupper()


def parse(diagram: str, tracks: Sequence[str] = ()) -> Circuit:
    """A line for a coil `T_...` stands for one line for each of the `tracks`."""
    feeds: dict[str, Feed] = {}
    relays: dict[str, Relay] = {}
    lines: dict[str, int] = {}
    for number, whole in enumerate(diagram.split("\n"), start=1):
        text = whole.partition("#")[0].strip()
        if version := re.fullmatch(r"format\s*=\s*(.*)", text, re.IGNORECASE):
            if version[1] != str(FORMAT):
                raise DiagramError(number, f"this release reads format {FORMAT}, not {version[1]}")
            continue
        each_track = [re.sub(r"\bT_", f"{track}_", text) for track in tracks]
        for line in each_track if tracks and text.startswith("T_") else filter(None, [text]):
            name, feed, notes = _Line(number, line).read()
            if name in feeds:
                raise DiagramError(
                    number, f"line {lines[name]} feeds {name} already; join the two feeds with or"
                )
            if len(feeds) == MOST_COILS:
                raise DiagramError(number, f"a circuit may have {MOST_COILS} coils at most")
            feeds[name], lines[name] = feed, number
            if is_relay(name):
                relays[name] = _relay(number, notes)
            elif notes:
                raise DiagramError(
                    number, f"{name} is a plain wire, which takes no time; a relay is in capitals"
                )
    circuit = Circuit(feeds, relays, lines)
    wires_in_order(circuit)
    return circuit


def wires_in_order(circuit: Circuit) -> list[str]:
    """Each plain wire after those that feed it."""
    wires = {name: feed for name, feed in circuit.feeds.items() if name not in circuit.relays}
    needs = {
        name: [each.relay for each in feed.contacts() if each.relay in wires]
        for name, feed in wires.items()
    }
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        loop = error.args[1]
        raise DiagramError(
            circuit.lines.get(loop[0]),
            f"the wire {loop[0]} feeds itself ({' -> '.join(loop)}), with no relay in the loop; "
            "a relay is in capitals",
        ) from None


class _Line:
    def __init__(self, number: int, text: str) -> None:
        self._number = number
        self._coil, self._equals, rest = (part.strip() for part in text.partition("="))
        feed, self._bracket, self._notes = rest.partition("[")
        self._tokens = re.findall(r"\w+|&&|\|\||\S", feed)

    def read(self) -> tuple[str, Feed, list[str]]:
        if not self._equals:
            raise self._error("this is no coil; write COIL = contacts, or start a remark with #")
        if not _NAME.fullmatch(self._coil) or self._coil.lower() in _WORDS:
            raise self._error(
                f"{self._coil[:40]!r} cannot name a coil; use letters, digits and _, and no space"
            )
        feed = self._network("or", depth=0)
        if self._tokens:
            raise self._unexpected("and or or")
        if self._bracket and not self._notes.endswith("]"):
            raise self._error("the line must end with the ] after the relay's times")
        return self._coil, feed, self._notes[:-1].split(",") if self._bracket else []

    def _network(self, joint: str, depth: int) -> Feed:
        parts = []
        while True:
            parts.append(self._network("and", depth) if joint == "or" else self._contact(depth))
            if not self._take(joint):
                return Network(joint == "and", tuple(parts)) if parts[1:] else parts[0]

    def _contact(self, depth: int) -> Feed:
        back = self._take("not")
        if self._take("("):
            if back:
                raise self._error(
                    "not goes before one name, as only a contact has a back; "
                    "for not (A and B) write not A or not B"
                )
            if depth == MOST_DEPTH:
                raise self._error("the brackets are nested too deeply; name a part as a wire")
            inner = self._network("or", depth + 1)
            if not self._take(")"):
                raise self._unexpected("and, or or a closing bracket")
            return inner
        name = self._tokens[0] if self._tokens else ""
        if not _NAME.fullmatch(name) or name.lower() in _WORDS:
            raise self._unexpected("a contact")
        return Contact(self._tokens.pop(0), front=not back)

    def _take(self, word: str) -> bool:
        return bool(self._tokens and self._tokens[0].lower() == word and self._tokens.pop(0))

    def _unexpected(self, wanted: str) -> DiagramError:
        if not self._tokens:
            return self._error(f"the line ends where it needs {wanted}; keep a coil on one line")
        token = self._tokens[0]
        if token.lower() in ("drop", "pick", "pickup", "timer", ";", "@", ","):
            advice = "a relay's times go in square brackets, as in [drop 4 s]"
        else:
            advice = _SIGNS.get(token, f"it needs {wanted} there")
        return self._error(f"{token[:40]!r} is out of place; {advice}")

    def _error(self, cause: str) -> DiagramError:
        return DiagramError(self._number, cause)


def _relay(line: int, notes: Sequence[str]) -> Relay:
    relay, seen = ORDINARY, set()
    for note in (" ".join(each.lower().split()) for each in notes):
        note = re.sub(r"^pick[ _]?up", "pick-up", note)
        kind = next((each for each in _NOTES if note.startswith(each)), None)
        if kind is None or (kind.startswith("normally") and note != kind):
            close = get_close_matches(re.sub(r"[\d.]+.*", "", note), _NOTES, n=1, cutoff=0.5)
            advice = f"did you mean {close[0]}?" if close else f"choose from {', '.join(_NOTES)}"
            raise DiagramError(line, f"a relay has no {note[:40]!r}; {advice}")
        if (key := {"timer": "pick-up"}.get(kind, kind.split()[0])) in seen:
            raise DiagramError(line, f"the {key} is given twice; keep one")
        seen.add(key)
        time = note.removeprefix(kind).strip(" =:")
        if key == "normally":
            relay = replace(relay, normally_down=kind.endswith("down"))
        elif key == "drop":
            relay = replace(relay, drop=_delay(line, kind, time))
        else:
            relay = replace(relay, pick_up=_delay(line, kind, time), timer=kind == "timer")
    return relay


def _delay(line: int, kind: str, text: str) -> Delay:
    found = _TIME.fullmatch(text)
    if found is None:
        raise DiagramError(
            line, f"{text[:40]!r} is no time; write {kind} 0.5 s, or {kind} 400 to 600 ms"
        )
    first, first_unit, second, unit = found.groups()
    least_s = float(first) * _UNITS_S[first_unit or unit]
    most_s = float(second or first) * _UNITS_S[unit]
    if not LEAST_S <= least_s <= most_s <= MOST_S:
        raise DiagramError(
            line, f"{kind} {text}: give times from 1 ms to an hour, and the shorter one first"
        )
    if second:
        return Delay((least_s + most_s) / 2, least_s, most_s)
    return Delay.about(least_s, TIMER_SHARE if kind == "timer" else RELAY_SHARE)

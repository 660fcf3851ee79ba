"""Joins a user's ports to ours, bit by bit, by their names and the port map."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import NamedTuple

from crossbuck.base.errors import InputError
from crossbuck.base.wording import some
from crossbuck.fpga.user.port_map import FORMAT, Pick, PortMap
from crossbuck.fpga.user.verilog import UserModule, UserPort
from crossbuck.inputs.schema import suggestion

# Names that people often use for the same thing. They only serve to guess at a map.
_ALSO = {
    "clk": ["clock", "ck"],
    "rst": ["reset", "reset_n", "rst_n", "nreset", "resetn"],
    "tick": ["en", "enable", "ce", "clk_en", "strobe"],
}
_LIKE = 0.6


class Bit(NamedTuple):
    port: str
    position: int


class Link(NamedTuple):
    ours: Bit
    theirs: Bit
    inverted: bool


@dataclass(frozen=True)
class Socket:
    """Our side. A port that is not `optional` needs a partner, or a line that leaves it out.

    The `essential` ones cannot be left out.
    """

    ports: Mapping[str, UserPort]
    optional: Collection[str]
    essential: Collection[str]


class Wiring:
    """A map that contradicts the ports raises. `problems` has what is merely still to be mapped."""

    def __init__(self, socket: Socket, module: UserModule, port_map: PortMap) -> None:
        self.links: list[Link] = []
        self.ties: dict[Bit, int] = {}
        self._socket, self._module, self._map = socket, module, port_map
        self._clashes: list[str] = []
        for ours, picks in port_map.lines.items():
            self._follow_line(ours, picks)
        for pick, value in port_map.ties.items():
            self._tie(pick, value)
        self._match_names()
        self._refuse_two_drivers()

    @property
    def joined(self) -> set[str]:
        return {link.ours.port for link in self.links}

    @property
    def problems(self) -> list[str]:
        found = []
        if missing := [n for n in self._unmapped if not self._clash(n) and self._needed(n)]:
            found.append(f"lacks {some(missing)}")
        # A further output may be left open; a further input would float.
        if floating := [name for name in self._floating if not self._clash(name)]:
            found.append(f"has nothing to drive {some(floating)}")
        for name in self._clashes:
            theirs = self._module.ports[self._theirs_called(name) or name]
            found.append(f"has {name} as {theirs}, not {self._socket.ports[name]}")
        return found

    def starter(self, *, clocked: bool) -> str:
        """A port map with what is known, guesses, and the rest as comments."""
        guesses = self._guesses()
        lines = [f"format = {FORMAT}"]
        if self._map.clock_hz:
            lines.append(f"clock_hz = {self._map.clock_hz:_}")
        elif clocked and "tick" not in self.joined and "tick" not in guesses:
            lines.append("# clock_hz = 1_000_000  # for a design with no tick input")
        lines += ["", '[ports]  # ours = "theirs"; ! inverts, and [3] or [7:4] picks bits']
        for ours, picks in self._map.lines.items():
            texts = [f'"{"!" * each.inverted}{each}"' for each in picks] or ['""']
            lines.append(f"{_key(ours)} = {texts[0] if len(texts) == 1 else _array(texts)}")
        for name in self._unmapped:
            if name in guesses:
                low = guesses[name].partition("[")[0].lower().endswith(
                    ("_n", "resetn", "nreset")
                ) != name.endswith("_n")
                lines.append(f'{name} = "{"!" * low}{guesses[name]}"  # a guess: check it')
            else:
                optional = "" if self._needed(name) else ", optional"
                lines.append(f'# {name} = ""  # {self._socket.ports[name]}{optional}')
        guessed = {each.partition("[")[0] for each in guesses.values()}
        spare = [name for name in self._spare if name not in guessed]
        lines += ["", "[ties]  # your inputs that are held at a constant"]
        lines += [f"{_key(pick)} = {value}" for pick, value in self._map.ties.items()]
        if spare:
            lines += ["", "# Your ports that are left:"]
            lines += [f"#   {self._declared(name)}, {self._module.ports[name]}" for name in spare]
        return "\n".join(lines)

    def _follow_line(self, ours: Pick, picks: tuple[Pick, ...]) -> None:
        key, ports = f"ports.{ours}", self._socket.ports
        if ours.name not in ports:
            if self._theirs_called(ours.name) and picks and picks[0].name in ports:
                raise self._error(key, f'ours comes first: write {picks[0].name} = "{ours}"')
            raise self._error(key, f"we have no such port here{suggestion(ours.name, ports)}")
        port = ports[ours.name]
        our_bits = self._bits(ours, ours.name, port, key)
        if not picks and ours.name in self._socket.essential:
            raise self._error(key, "this port cannot be left out")
        for pick in picks:
            their_bits = self._their_bits(pick, port.direction, key)
            if len(their_bits) != len(our_bits):
                raise self._error(
                    key,
                    f"ours has a width of {len(our_bits)} and {pick} of {len(their_bits)}; "
                    "pick as many bits from each, as in name[3] or name[7:0]",
                )
            if pick.inverted and ours.name == "clk":
                raise self._error(key, "the clock cannot be inverted")
            self.links += (
                Link(*pair, pick.inverted) for pair in zip(our_bits, their_bits, strict=True)
            )

    def _tie(self, pick: Pick, value: int) -> None:
        bits = self._their_bits(pick, "input", f"ties.{pick}")
        if value >> len(bits):
            raise self._error(f"ties.{pick}", f"{value} does not fit a width of {len(bits)}")
        self.ties |= {bit: value >> place & 1 for place, bit in enumerate(bits)}

    def _match_names(self) -> None:
        spare = self._spare
        for name in self._unmapped:
            if (theirs := self._theirs_called(name)) in spare:
                ours, port = self._socket.ports[name], self._module.ports[theirs]
                if (ours.direction, len(ours.bits)) == (port.direction, len(port.bits)):
                    self.links += (Link(Bit(name, n), Bit(theirs, n), False) for n in ours.bits)
                else:
                    self._clashes.append(name)

    def _refuse_two_drivers(self) -> None:
        driven = Counter(
            ("your", link.theirs) if self._is_input(link) else ("our", link.ours)
            for link in self.links
        )
        driven.update(("your", bit) for bit in self.ties)
        for (whose, bit), drivers in driven.items():
            if drivers > 1:
                raise self._error("ports", f"{whose} port {bit.port} is driven twice")

    def _guesses(self) -> dict[str, str]:
        """Pairs of the same direction and width, the most alike in name first."""
        pairs = [
            (_likeness(ours, theirs.lower()), ours, theirs)
            for ours in self._unmapped
            for theirs in self._spare
            if str(self._socket.ports[ours]) == str(self._module.ports[theirs])
        ]
        found: dict[str, str] = {}
        for likeness, ours, theirs in sorted(pairs, key=lambda pair: -pair[0]):
            if likeness >= _LIKE and ours not in found and theirs not in found.values():
                found[ours] = theirs
        return found | self._guesses_at_vectors(found)

    def _guesses_at_vectors(self, found: Mapping[str, str]) -> dict[str, str]:
        """Our `led1` to `led10` may be their one vector, the lowest bit first."""
        rows = defaultdict[str, list[str]](list)
        for name in self._unmapped:
            if name not in found and name[-1].isdigit():
                rows[name.rstrip("0123456789")].append(name)
        guesses: dict[str, str] = {}
        for names in (sorted(row, key=lambda name: (len(name), name)) for row in rows.values()):
            wanted = str(UserPort(self._socket.ports[names[0]].direction, range(len(names))))
            fitting = [name for name in self._spare if str(self._module.ports[name]) == wanted]
            if names[1:] and len(fitting) == 1:
                bits = self._module.ports[fitting[0]].bits
                guesses |= {n: f"{fitting[0]}[{bit}]" for n, bit in zip(names, bits, strict=True)}
        return guesses

    @property
    def _unmapped(self) -> list[str]:
        done = self.joined | {ours.name for ours in self._map.lines}
        return [name for name in self._socket.ports if name not in done]

    @property
    def _spare(self) -> list[str]:
        used = {bit.port for bit in (*(link.theirs for link in self.links), *self.ties)}
        return [name for name in self._module.ports if name not in used]

    @property
    def _floating(self) -> Iterator[str]:
        driven = {link.theirs for link in self.links if self._is_input(link)} | self.ties.keys()
        for name, port in self._module.ports.items():
            left = [index for n, index in enumerate(port.bits) if Bit(name, n) not in driven]
            if port.direction != "output" and left:
                yield from [name] if len(left) == len(port.bits) else (f"{name}[{n}]" for n in left)

    def _needed(self, name: str) -> bool:
        return name not in self._socket.optional

    def _clash(self, name: str) -> bool:
        return name.lower() in self._clashes

    def _is_input(self, link: Link) -> bool:
        return self._socket.ports[link.ours.port].direction == "input"

    def _declared(self, name: str) -> str:
        bits = self._module.ports[name].bits
        return f"{name}[{bits[-1]}:{bits[0]}]" if len(bits) > 1 else name

    def _theirs_called(self, name: str) -> str | None:
        """Letter case counts only where it tells two ports apart."""
        alike = [each for each in self._module.ports if each.lower() == name.lower()]
        return name if name in alike else alike[0] if len(alike) == 1 else None

    def _their_bits(self, pick: Pick, direction: str, key: str) -> list[Bit]:
        ports = self._module.ports
        if (name := self._theirs_called(pick.name)) is None:
            advice = suggestion(pick.name, ports)
            raise self._error(key, f"{self._module.name} has no port {pick.name!r}{advice}")
        if ports[name].direction != direction:
            raise self._error(key, f"{name} is an {ports[name].direction}, not an {direction}")
        return self._bits(pick, name, ports[name], key)

    def _bits(self, pick: Pick, name: str, port: UserPort, key: str) -> list[Bit]:
        if (positions := pick.positions(port.bits)) is None:
            raise self._error(key, f"{name} has only the bits [{port.bits[-1]}:{port.bits[0]}]")
        return [Bit(name, position) for position in positions]

    def _error(self, key: str, cause: str) -> InputError:
        return InputError(f"{self._map.source}: {key}: {cause}")


def _likeness(ours: str, theirs: str) -> float:
    bare = theirs.removeprefix("i_").removeprefix("o_").removesuffix("_i").removesuffix("_o")
    names = [ours, ours.removeprefix("t1_"), *_ALSO.get(ours, ())]
    return max(SequenceMatcher(None, name, bare).ratio() for name in names)


def _key(pick: Pick) -> str:
    return f'"{pick}"' if pick.span else pick.name


def _array(items: list[str]) -> str:
    return f"[{', '.join(items)}]"

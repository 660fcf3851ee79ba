"""Reads a user's Verilog or SystemVerilog, with Verilator."""

import json
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from crossbuck.base import guard
from crossbuck.base.errors import InputError
from crossbuck.base.tools import run_verilator
from crossbuck.base.wording import some
from crossbuck.inputs.schema import suggestion
from hdl.foreign import CORE_MODULE

_ERROR = re.compile(r"^%Error[-\w]*: (?:(\S.*?):(\d+):\d+: )?(.*)", re.MULTILINE)
_LINE = re.compile(r'^`line (\d+) "(.*)" \d$', re.MULTILINE)
_PURE = {"$signed", "$unsigned", "$clog2", "$bits", "$countones"}
_FIXED_TYPES = {
    f"{kind}DTYPE"
    for kind in ("BASIC", "PACKARRAY", "UNPACKARRAY", "ENUM", "STRUCT", "MEMBER", "REF", "VOID")
}
_EXPANDED = "expanded.v"
# A warning would land in the middle of the expanded text.
_OPTIONS = ["--no-timing", "-Wno-fatal", "-Wno-REDEFMACRO"]


@dataclass(frozen=True)
class UserPort:
    """`bits` has the index of each bit as it is declared, the lowest first."""

    direction: str
    bits: range

    def __str__(self) -> str:
        return f"an {self.direction} of {len(self.bits)} bit{'s' * (len(self.bits) != 1)}"


@dataclass(frozen=True)
class UserModule:
    """`text` has its includes and macros expanded, and `parameters` are Verilog expressions.

    It is `plain` if all its state is in registers. `source` names its files, for messages.
    """

    source: str
    text: str
    name: str
    parameters: Mapping[str, str]
    ports: Mapping[str, UserPort]
    plain: bool


def read_verilog(
    texts: Mapping[Path, str], top: str | None, parameters: Mapping[str, str]
) -> UserModule:
    """Without a `top`, the module is `crossbuck_core`, or the one that no other instantiates."""
    source = ", ".join(map(str, texts))
    copies = {f"user{number}.v": path for number, path in enumerate(texts)}
    with tempfile.TemporaryDirectory(prefix="crossbuck-") as name:
        folder = Path(name)
        for copy, path in copies.items():
            (folder / copy).write_text(texts[path] + "\n", encoding="utf-8")
        includes = [f"-I{path.absolute().parent}" for path in texts]
        text = _verilator(["-E", *includes, *copies], folder, copies)
        guard.reading(*(folder / name for _, name in _LINE.findall(text) if name not in copies))
        # Without the include path, Verilator cannot find a module in a file that we would not copy.
        (folder / _EXPANDED).write_text(text, encoding="utf-8")
        known = re.findall(r"\bmodule\s+(?:automatic\s+)?\\?([\w$.]+)", text)
        if top is not None and top not in known:
            raise InputError(f"{source}: no module is called {top!r}{suggestion(top, known)}")
        top = top or (CORE_MODULE if CORE_MODULE in known else None)
        options = ["--top-module", top] if top else []
        options += [f"-G{name}={value}" for name, value in parameters.items()]
        _verilator(
            ["--json-only", "-Mdir", ".", "--prefix", "V", *options, _EXPANDED], folder, copies
        )
        tree = json.loads((folder / "V.tree.json").read_bytes())

    modules = [node for node in tree.get("modulesp", []) if node["type"] == "MODULE"]
    modules = [node for node in modules if node["name"] in known]
    top_level = min((module["level"] for module in modules), default=0)
    tops = {module["name"]: module for module in modules if module["level"] == top_level}
    if len(tops) != 1:
        found = f"has the top modules {some(list(tops))}" if tops else "holds no module"
        raise InputError(f"{source}: {found}; name the one to use with --top")
    [module] = tops.values()
    types = {node["addr"]: node for node in _nodes(tree) if node["type"].endswith("DTYPE")}
    ports = {}
    for node in module["stmtsp"]:
        if node["type"] == "VAR" and node.get("direction", "NONE") != "NONE":
            if not (bits := _bits(types[node["dtypep"]], types)):
                raise InputError(f"{source}: the port {node['name']} is not a packed vector")
            ports[node["name"]] = UserPort(node["direction"].lower(), bits)

    def place(line: re.Match[str]) -> str:
        file = re.sub(r"[^\w.-]", "_", Path(copies.get(line[2], line[2])).name, flags=re.ASCII)
        return f'`line {line[1]} "{file}" 0'

    plain = _is_plain(_LINE.sub("", text), types.values())
    # A `default_nettype none` must not reach whatever is read next.
    text = _LINE.sub(place, text) + "\n`default_nettype wire\n"
    return UserModule(source, text, module["name"], parameters, ports, plain)


def _is_plain(text: str, types: Iterable[Mapping[str, Any]]) -> bool:
    tasks = set(re.findall(r"(?<![\w$])\$[a-z]\w*|\"DPI", re.sub(r"\\\S+", "", text)))
    return tasks <= _PURE and all(
        each["type"] in _FIXED_TYPES and each.get("keyword") not in ("string", "chandle", "event")
        for each in types
    )


def _verilator(arguments: Sequence[str], folder: Path, copies: Mapping[str, Path]) -> str:
    output = run_verilator([*_OPTIONS, *arguments], folder, check=False)
    if error := _ERROR.search(output):
        file, line, cause = error.groups()
        if file in (None, "<command-line>"):
            raise InputError(f"{', '.join(map(str, copies.values()))}: {cause}")
        raise InputError(f"{copies.get(file, file)}: line {line}: {cause}")
    return output


def _nodes(tree: Any) -> Iterator[dict[str, Any]]:
    yield tree
    for children in tree.values():
        if isinstance(children, list):
            for child in children:
                yield from _nodes(child)


def _bits(data_type: Mapping[str, Any], types: Mapping[str, Any]) -> range:
    """Empty for a type that has no fixed bits. An array or a structure counts from 0."""

    def inner(node: Mapping[str, Any]) -> range:
        return _bits(types[node["refDTypep"]], types)

    span = data_type.get("range") or data_type.get("declRange") or "0:0"
    left, right = map(int, span.strip("[]").split(":"))
    step = 1 if left >= right else -1
    declared = range(right, left + step, step)
    match data_type["type"].removesuffix("DTYPE"):
        case "BASIC" if data_type.get("keyword") not in ("real", "string"):
            return declared
        case "ENUM" | "REF":
            return inner(data_type)
        case "PACKARRAY":
            return range(len(declared) * len(inner(data_type)))
        case "STRUCT" if data_type.get("packed"):
            return range(sum(len(inner(member)) for member in data_type["membersp"]))
    return range(0)

"""Turns a user's VHDL into Verilog, with GHDL's synthesis."""

import re
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from crossbuck.base import tools
from crossbuck.base.errors import InputError, ToolError
from crossbuck.base.wording import some
from crossbuck.fpga.user.verilog import UserModule
from crossbuck.inputs.schema import suggestion

ADVICE = "install GHDL 2.0 or later (Debian: apt install ghdl). PyPI's ghdl is another program"
_ERROR = re.compile(r"^(user\d+\.vhd):(\d+):\d+:(?!warning|note) ?(?:error: )?(.*)", re.MULTILINE)
_VECTOR = re.compile(
    r"([\w\s,]+):\s*(?:in|out|buffer)?\s*\w+\s*\(\s*([^;]*?)\s+(downto|to)\s+([^;]*?)\s*\)"
)
_MARK = "_of_vhdl"
# Those that are not reserved in VHDL-93, and might well name a signal.
_KEYWORDS = """
always assign automatic before bind bit break buf byte cell checker class config const context
continue cover cross default design disable dist do edge enum event expect export final force
fork global import initial input inside instance int integer interface join large let local logic
matches medium module negedge output packed parameter posedge priority program property pull0
pull1 rand real ref reg release repeat sequence signed small solve static string strong struct
super supply0 supply1 table tagged task this time tri union unique unsigned var virtual void weak
wire within
"""


def vhdl_to_verilog(
    texts: Mapping[Path, str], top: str | None, generics: Mapping[str, str]
) -> tuple[str, str]:
    """The Verilog, and the name of its top module."""
    ghdl = tools.require("ghdl", f"VHDL is read with it, so {ADVICE}")
    source = ", ".join(map(str, texts))
    entity = _top(source, "\n".join(texts.values()), top)
    awkward = _verilog_words("\n".join(texts.values()))
    copies = {f"user{number}.vhd": path for number, path in enumerate(texts)}
    failures = []
    with tempfile.TemporaryDirectory(prefix="crossbuck-") as folder:
        for copy, path in copies.items():
            # VHDL is Latin-1, and anything else can only be in a comment.
            text = awkward.sub(rf"\g<0>{_MARK}", texts[path])
            Path(folder, copy).write_bytes(text.encode("ascii", "replace"))
        for standard in "08", "93":  # Some names of 1993 are reserved words since 2008.
            command = [ghdl, "--synth", f"--std={standard}", "-fsynopsys", "-frelaxed"]
            command += ["--no-formal", "--out=verilog"]
            command += [f"-g{name}={value}" for name, value in generics.items()]
            run = subprocess.run(
                [*command, *copies, "-e", entity],
                cwd=folder,
                capture_output=True,
                encoding="latin-1",
                check=False,
            )
            if not run.returncode:
                names = re.findall(r"^module (\w+)", run.stdout, re.MULTILINE)
                verilog = re.sub(rf"\b(\w+){_MARK}\b", r"\\\1 ", run.stdout)
                return verilog, next(name for name in names if name.lower() == entity)
            failures.append(run.stderr)
    if error := _ERROR.search(failures[0]):
        raise InputError(f"{copies[error[1]]}: line {error[2]}: {error[3].replace(_MARK, '')}")
    cause = tools.first_error(failures[0].replace(f"{ghdl}:", ""))
    if "generic" in cause:
        raise InputError(f"{source}: {cause}")
    raise ToolError(f"ghdl failed on {source}: {cause}")


def _verilog_words(vhdl: str) -> re.Pattern[str]:
    """Matches the user's names that are keywords of Verilog, which GHDL does not escape."""
    lists = re.findall(r"((?:\w+\s*,\s*)*\w+)\s*:(?!=)", re.sub(r"--.*", "", vhdl).lower())
    declared = {name for names in lists for name in re.findall(r"\w+", names)}
    words = "|".join(sorted(declared.intersection(_KEYWORDS.split()))) or "(?!)"
    return re.compile(rf"(?<!')\b(?:{words})\b", re.IGNORECASE)


def _top(source: str, text: str, wanted: str | None) -> str:
    """Without a name, it is the entity that no other uses."""
    code = re.sub(r"--.*", "", text).lower()
    entities = re.findall(r"\bentity\s+(\w+)\s+is\b", code)
    if wanted is not None:
        if wanted.lower() not in entities:
            advice = suggestion(wanted, entities)
            raise InputError(f"{source}: no entity is called {wanted!r}{advice}")
        return wanted.lower()
    used = re.findall(r"\b(?:entity\s+\w+\.|component\s+)(\w+)", code)
    tops: list[str] = [name for name in entities if name not in used]
    if len(tops) != 1:
        found = f"has the top entities {some(tops)}" if tops else "holds no entity"
        raise InputError(f"{source}: {found}; name the one to use with --top")
    return tops[0]


def as_declared(module: UserModule, vhdl: str) -> UserModule:
    """GHDL numbers every vector from 0. One bound that is a plain number gives the true indices."""
    code = re.sub(r"--.*", "", vhdl).lower()
    entity = re.search(rf"\bentity\s+{module.name.lower()}\s+is\b.*?\bend\b", code, re.DOTALL)
    ports = dict(module.ports)
    for names, left, way, right in _VECTOR.findall(entity[0] if entity else ""):
        for name in (each for each in ports if each.lower() in re.findall(r"\w+", names)):
            width, step = len(ports[name].bits), 1 if way == "downto" else -1
            if right.isdigit() or left.isdigit():
                first = int(right) if right.isdigit() else int(left) - step * (width - 1)
                ports[name] = replace(ports[name], bits=range(first, first + step * width, step))
    return replace(module, ports=ports)

"""From the files of `--rtl`, in any of the languages, to one Verilog module."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from crossbuck.base.errors import InputError
from crossbuck.base.files import read_text
from crossbuck.fpga.user.python import amaranth_to_verilog
from crossbuck.fpga.user.verilog import UserModule, read_verilog
from crossbuck.fpga.user.vhdl import as_declared, vhdl_to_verilog

_NUMBER = re.compile(r"-?\d[\d_]*(\.\d+)?(e-?\d+)?|\d*'s?[bodh][\da-f_]+", re.IGNORECASE)


def read_sources(
    names: Sequence[str], top: str | None, parameters: Mapping[str, str]
) -> UserModule:
    for name, value in parameters.items():
        if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) or not value.strip():
            raise InputError(f"--param {name}={value}: write NAME=VALUE, as in --param WIDTH=8")
    languages = dict.fromkeys(map(_language, names))
    if len(languages) > 1:
        raise InputError(
            f"--rtl has both {' and '.join(list(languages)[:2])}; give the files of one language"
        )
    if "Amaranth" in languages:
        return _amaranth(names, top, parameters)
    texts = {Path(name): read_text(Path(name)) for name in names}
    if "VHDL" in languages:
        module = _converted(", ".join(names), *vhdl_to_verilog(texts, top, parameters))
        return as_declared(module, "\n".join(texts.values()))
    return read_verilog(texts, top, {name: _literal(name, v) for name, v in parameters.items()})


def _language(name: str) -> str:
    if re.search(r"\.py(:\w*)?$", name):
        return "Amaranth"
    return "VHDL" if Path(name).suffix.lower() in (".vhd", ".vhdl") else "Verilog"


def _amaranth(names: Sequence[str], top: str | None, parameters: Mapping[str, str]) -> UserModule:
    if len(names) > 1:
        raise InputError("--rtl takes one FILE.py:NAME, which imports whatever else it needs")
    file, _, name = names[0].rpartition(".py")
    if not (top := name.removeprefix(":") or top):
        raise InputError(f"{file}.py: name the component too, as in --rtl {file}.py:NAME")
    return _converted(names[0], amaranth_to_verilog(Path(f"{file}.py"), top, parameters), top)


def _converted(source: str, verilog: str, top: str) -> UserModule:
    """The lines of Verilog that a tool has written would mean nothing to the user."""
    module = read_verilog({Path(f"{source} as Verilog"): verilog}, top, {})
    return replace(module, source=source, text=re.sub(r"(?m)^`line .*\n", "", module.text))


def _literal(name: str, value: str) -> str:
    """A number stays as it is, and anything else is a string."""
    value = value.strip()
    if _NUMBER.fullmatch(value):
        return value
    if re.fullmatch(r"0x[\da-f]+|0b[01]+", value, re.IGNORECASE):
        return str(int(value, 0))
    if value.lower() in ("true", "false"):
        return str(int(value.lower() == "true"))
    if re.search(r'["\\\x00-\x1f]', text := value.strip('"')):
        raise InputError(f"--param {name}: {value} is neither a number nor a plain string")
    return f'"{text}"'

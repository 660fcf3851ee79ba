"""The job `new`: a file to start from, or the examples."""

import os
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

from crossbuck.base import outputs
from crossbuck.base.errors import InputError
from crossbuck.devices.crossing.rule_files import bundled_file
from crossbuck.fpga.pinmap import bundled_text
from crossbuck.inputs.schema import suggestion

DEVICES = ("crossing", "guarded", "block", "lineside")
_STRICT = "format = 2  # A pin that the board can hold at its unsafe level is refused."


def new(
    name: str | PathLike[str],
    *,
    device: str = "crossing",
    rules: str | None = None,
    pins: str | None = None,
    examples: bool = False,
) -> Path:
    """Write a commented scenario to `name`, with .toml added. It never overwrites a file.

    With `rules` or `pins`, the file is a copy of that bundled rule set or pin map, to be edited.
    With `examples`, `name` is a new folder that gets a copy of the examples.
    """
    if sum([device != "crossing", rules is not None, pins is not None, examples]) > 1:
        raise InputError("give only one of --device, --rules, --pins and --examples")
    if examples:
        return _copy_examples(_unused(Path(name)))
    if device not in DEVICES:
        raise InputError(f"no device is called {device!r}{suggestion(device, DEVICES)}")
    if os.path.split(name)[1] in ("", ".", ".."):
        raise InputError(f"{str(name)!r} is not a file name; try one such as mill-lane")
    path = _unused(Path(name if str(name).lower().endswith(".toml") else f"{name}.toml"))
    if pins is not None:
        outputs.write(path, bundled_text(pins).replace("format = 1", _STRICT, 1), "a pin map")
    elif rules is not None:
        outputs.write(path, bundled_file(rules).read_text("utf-8"), "a rule set")
    else:
        template = Path(__file__).with_name(f"{device}.toml")
        outputs.write(path, template.read_text("utf-8"), "a scenario")
    return path


def _unused(path: Path) -> Path:
    if os.path.lexists(path):
        raise InputError(f"{path} already exists; choose another name")
    return path


def _copy_examples(folder: Path) -> Path:
    """The folder appears whole or not at all."""
    root = Path(__file__).parents[3]
    in_wheel, in_clone = root / "crossbuck_examples", root / "examples"
    outputs.check_writable(folder, folder=True)
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".", dir=folder.parent) as scratch:
            draft = Path(scratch, "examples")
            source = in_wheel if in_wheel.is_dir() else in_clone
            for file in source.rglob("*"):
                if file.is_file() and "__pycache__" not in file.parts:
                    copy = draft / file.relative_to(source)
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    copy.write_bytes(file.read_bytes())
            draft.rename(folder)
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from None
    return folder

"""The job `capture`: the channels and edges of a recording."""

from pathlib import Path

from crossbuck.base.files import AnyPath
from crossbuck.inputs.captures.model import Capture
from crossbuck.inputs.captures.reading import read_capture


def capture(file: AnyPath) -> Capture:
    """Read VCD, FST, Saleae or sigrok CSV, a sigrok session or an event log."""
    return read_capture(Path(file))

"""The failures that reach a user as one line and an exit status."""

from collections.abc import Iterator
from contextlib import contextmanager


class CrossbuckError(Exception):
    """The base of the errors that Crossbuck raises on purpose.

    `advice` is text to show under the line, as it stands. It is kept as a note of the exception.
    """

    exit_status = 1

    def __init__(self, *args: object, advice: str = "") -> None:
        super().__init__(*args)
        if advice:
            self.add_note(advice)


class InputError(CrossbuckError):
    """A file or an option is wrong. The message names it and the cause."""

    exit_status = 2


class ToolError(CrossbuckError):
    """A tool is missing or failed."""

    exit_status = 3


@contextmanager
def within(table: str) -> Iterator[None]:
    """Puts a table's name in front of the key with which an `InputError` starts."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{table}.{error}") from None

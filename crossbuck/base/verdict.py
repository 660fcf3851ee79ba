"""What every result has in common."""

from abc import ABC, abstractmethod


class Judged(ABC):
    """A result that failed is false, so that `assert crossbuck.verify(...)` checks something."""

    @property
    @abstractmethod
    def ok(self) -> bool: ...

    def __bool__(self) -> bool:
        return self.ok

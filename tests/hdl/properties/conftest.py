import pytest

from crossbuck.jobs.prove import induction


@pytest.fixture
def no_covers(monkeypatch):
    """A test of a broken design reads only its statuses, and no cover can change one."""
    monkeypatch.setattr(induction, "_covers", lambda model, spec, proved: {})

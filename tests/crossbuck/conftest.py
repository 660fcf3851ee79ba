from pathlib import Path

import pytest

# The shortest run that has a wait, a whole countdown and no broken rule.
SHORT = """\
[site]
approach_m = 100
warning_s = 3
min_warning_s = 2
crossing_class = 2

[[train]]
name = "local"
stock = "railcar"
at_s = 0.5
speed_kmh = 90
"""


@pytest.fixture
def short(folder):
    """A scenario that passes."""
    Path("short.toml").write_text(SHORT)
    return Path("short.toml")


@pytest.fixture
def unsafe(folder):
    """The same gateware, at a site that asks for more warning than it gives."""
    Path("unsafe.toml").write_text(SHORT.replace("min_warning_s = 2", "min_warning_s = 4"))
    return Path("unsafe.toml")

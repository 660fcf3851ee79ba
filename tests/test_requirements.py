"""The names in the table of requirements exist."""

import re
from functools import cache
from pathlib import Path

import pytest
from amaranth.hdl import Fragment

from crossbuck.devices.scenario import SUITES, load_scenario
from hdl.properties.catalogue import specifications
from twin.crossing import rules as crossing
from twin.crossing.relay_rules import NO_RACE, SETTLE
from twin.line import rules as line
from twin.lineside import rules as lineside

ROOT = Path(__file__).parents[1]
# Each row as its requirement, and the names of its rules, scenarios and proofs.
ROWS = [
    (cells[2].strip(), *(re.findall("`(.+?)`", cell) for cell in cells[3:6]))
    for row in (ROOT / "docs/requirements.md").read_text().splitlines()
    if len(cells := row.split("|")) == 7 and re.match(r" ((Paper|Block|KR) \d|Our own)", cells[1])
    if not cells[4].startswith(" **Not built**")
]


@cache
def properties(design):
    """The names that `prove` would give, without a unit's name in front."""
    core = design.make()
    core.discard()
    names = set()
    for kind in specifications(core):
        specification = kind(design.make, next(iter(kind.parts(core))))
        Fragment.get(specification.m, platform=None)  # or Amaranth warns that it is unused
        names |= {name for name, claim in specification.claims.items() if claim.covers}
    return {name.removeprefix(f"{getattr(core, 'name', '')}-") for name in names}


def test_the_table_names_every_rule_and_no_other():
    named = {rule for _, rules, _, _ in ROWS for rule in rules}
    site = {"rules": "us", "min_open_s": 5, "max_warning_s": 90, "signal_m": 300}
    further = [*load_scenario({"site": site}).device.rules, SETTLE, NO_RACE]
    assert named == {*crossing.RULES, *further, *line.RULES, *lineside.RULES}


@pytest.mark.parametrize(
    ("requirement", "rules", "scenarios", "proofs"), ROWS, ids=[r[0] for r in ROWS]
)
def test_a_rows_scenarios_exist_and_their_gateware_has_its_proofs(
    requirement, rules, scenarios, proofs
):
    assert scenarios
    tests = [name for name in scenarios if name.startswith("tests/")]
    assert all((ROOT / name).is_file() for name in tests)
    devices = [
        load_scenario(SUITES / f"{name}.toml").device for name in scenarios if name not in tests
    ]
    if devices:
        assert set(rules) <= set(devices[0].rules)
    if proofs:
        designs = [device.design for device in devices or [load_scenario().device]]
        parts = {part for design in designs for part in design.parts or [design]}
        assert set(proofs) <= set().union(*map(properties, parts))

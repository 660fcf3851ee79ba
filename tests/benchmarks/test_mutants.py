"""A sample of `make mutants`. All tests share one compiled group of mutants."""

import pytest

from benchmarks.mutants import regression, report
from benchmarks.mutation.scoring import score
from crossbuck.base.errors import CrossbuckError
from crossbuck.devices.scenario import load_scenario


def sample(*names, count):
    scenarios = [scenario for scenario in regression() if scenario.name in names]
    return list(score(scenarios, count=count, seed=1))


def test_the_regression_kills_a_small_sample():
    assert report(sample("paper-130", "slow-transits", "train-gap", count=8))


def test_a_weak_suite_misses_the_target(capsys):
    assert not report(sample("test-switch", count=2))
    assert "survives: " in capsys.readouterr().out


def test_a_scenario_that_fails_anyway_kills_nothing():
    with pytest.raises(CrossbuckError, match="fails with no mutant"):
        list(score([load_scenario({"expect": ["min-warning"]})], count=1, seed=1))

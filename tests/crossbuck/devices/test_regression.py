import crossbuck
from crossbuck.devices.scenario import load_suite
from twin.stock import STOCK


def test_the_bundled_regression_agrees_under_cocotb():
    result = crossbuck.verify(jobs=1)
    assert result.engine == "cocotb on verilator"
    assert {
        scenario.name: scenario.problems for scenario in result.scenarios if not scenario.ok
    } == {}
    assert all(scenario.agrees for scenario in result.scenarios)


def test_it_has_every_stock_scheme_and_side():
    crossings = [scenario.device for scenario in load_suite("regression")]
    trains = [train for crossing in crossings for train in crossing.trains]
    assert set(STOCK.values()) <= {train.axles_m for train in trains}
    assert {(train.side, train.track) for train in trains} == {
        (side, track) for side in "ab" for track in ("t1", "t2")
    }
    assert {(crossing.site.detection, crossing.site.wiring) for crossing in crossings} >= {
        ("track-circuit", "direct"),
        ("track-circuit", "repeaters"),
        ("point-detector", "direct"),
    }

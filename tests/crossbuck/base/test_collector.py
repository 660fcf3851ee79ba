import gc

import pytest

from crossbuck.base import collector
from crossbuck.base.parallel import spread


@pytest.fixture
def own_threshold():
    was = gc.get_threshold()
    gc.set_threshold(900, 8, 7)
    yield
    gc.set_threshold(*was)


def test_a_job_has_a_relaxed_collector_and_its_caller_keeps_its_own(own_threshold):
    [(during, *_)] = spread(gc.get_threshold, [()], doing="Asking", jobs=1)
    assert (during, gc.get_threshold()) == (collector.RELAXED_THRESHOLD, (900, 8, 7))


def test_a_pause_ends_with_the_outermost_one_even_after_a_failure():
    with pytest.raises(ZeroDivisionError), collector.paused():
        with collector.paused():
            pass
        assert not gc.isenabled()
        raise ZeroDivisionError
    assert gc.isenabled()

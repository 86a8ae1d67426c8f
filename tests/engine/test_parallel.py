"""Work on threads is done once each, and stops when it fails or is cancelled."""

import pytest
from landscapes import QUIET

from windmass.windmass_plugin import CancelledError
from windmass.windmass_plugin.parallel import for_each, map_each
from windmass.windmass_plugin.progress import Progress


def test_results_keep_their_order():
    assert map_each(range(500), lambda k: k * k, QUIET) == [k * k for k in range(500)]


@pytest.mark.parametrize("bad", [0, 1, 499])
def test_a_failure_on_any_thread_is_raised(bad):
    with pytest.raises(ZeroDivisionError):
        for_each(range(500), lambda k: 1 / (k - bad), QUIET)


def test_cancelling_is_raised():
    with pytest.raises(CancelledError):
        for_each(range(500), abs, Progress(lambda report: True))

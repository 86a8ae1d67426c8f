"""Work on threads is done once each, and stops when it fails or is cancelled."""

import numpy as np
import pytest
from landscapes import QUIET

from windmass.windmass_plugin import CancelledError
from windmass.windmass_plugin.core.blas import product
from windmass.windmass_plugin.core.parallel import for_each, map_each
from windmass.windmass_plugin.core.progress import Progress


def test_results_keep_their_order():
    assert map_each(range(500), lambda k: k * k, QUIET) == [k * k for k in range(500)]


@pytest.mark.parametrize("bad", [0, 1, 499])
def test_a_failure_on_any_thread_is_raised(bad):
    with pytest.raises(ZeroDivisionError):
        for_each(range(500), lambda k: 1 / (k - bad), QUIET)


def test_cancelling_is_raised():
    with pytest.raises(CancelledError):
        for_each(range(500), abs, Progress(lambda report: True))


@pytest.mark.parametrize("seed", range(12))
def test_the_product_is_numpys_for_any_layout_type_and_size(seed):
    random = np.random.default_rng(seed)
    rows, inner, columns = random.integers(1, 400, 3) if seed % 4 else (300, 1, 4000)

    def matrix(*shape):
        kind = random.choice(["float32", "float64", "complex64", "complex128"])
        values = random.normal(size=(*shape, 2)) @ [1, 1j if "complex" in kind else 1]
        values = values.astype(kind, order=random.choice(["C", "F"]))
        return values[::-1] if random.random() < 0.3 else values

    a, b = matrix(rows, inner), matrix(inner, columns)
    result = product(a, b)
    assert result.dtype == np.result_type(a, b)
    np.testing.assert_allclose(result, a @ b, atol=1e-3)

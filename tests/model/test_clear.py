import numpy as np
import pandas as pd
import pytest

import mosim


def test_overlapping_bands_by_hand():
    # At 30 the first gives 75 of its 100 MW, and the second 50 of its 200.
    full = mosim.clear_in_full([0, 20], [40, 60], [100, 200], [125, 0, 400])
    assert full.price.tolist() == [30, -500, 3000]
    assert full.dispatch[0].tolist() == [75, 50]
    assert full.shares[0] == pytest.approx([1 / 3, 2 / 3])
    assert full.unserved.tolist() == [0, 0, 100]


def test_integers_strides_and_series_are_taken():
    low = np.array([[0, 9, 20], [0, 9, 20]])[:, ::2]
    demand = pd.Series([125, 300], index=["a", "b"])
    price = mosim.clear(low, low + 40, np.asfortranarray([[100, 200]] * 2), demand, cap=50)
    assert price.to_dict() == {"a": 30, "b": 50}


@pytest.mark.parametrize(
    "arguments",
    [
        ([0, 1], [1], [1, 1], [1]),
        ([[0]] * 3, [[1]] * 3, [[1]] * 3, [1, 2]),
        ([0], [1], [-1], [1]),
        ([np.nan], [1], [1], [1]),
        ([0], [1], [1], ["many"]),
        ([[[0]]], [[[1]]], [[[1]]], [1]),
        ([0], [1], [1], [1], 10, -10),
    ],
)
def test_bad_arrays_are_refused(arguments):
    with pytest.raises(mosim.MosimError, match="cannot clear"):
        mosim.clear(*arguments)

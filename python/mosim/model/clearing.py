"""Clearing plain arrays."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mosim import _core
from mosim._common.errors import MosimError
from mosim.data.clock import Floats


class Clearing(NamedTuple):
    """All that a clearing gives, by step, or by step and offer."""

    price: Floats
    dispatch: Floats
    shares: Floats
    """Each offer's share in setting the price."""
    unserved: Floats


def clear(
    low: ArrayLike,
    high: ArrayLike,
    capacity: ArrayLike,
    demand: ArrayLike,
    floor: float = -500,
    cap: float = 3000,
) -> Any:
    """The price of each step, for arrays of steps by offers and a demand for each step.

    One row of offers serves every step. If `demand` is a Series, so is the result.
    """
    price = clear_in_full(low, high, capacity, demand, floor, cap).price
    return pd.Series(price, demand.index, name="price") if isinstance(demand, pd.Series) else price


def clear_in_full(
    low: ArrayLike,
    high: ArrayLike,
    capacity: ArrayLike,
    demand: ArrayLike,
    floor: float = -500,
    cap: float = 3000,
) -> Clearing:
    """As `clear`, with each offer's dispatch and share in the price, and the unserved demand."""
    try:
        offers = [np.atleast_2d(np.asarray(each, dtype=float)) for each in (low, high, capacity)]
        wanted = np.atleast_1d(np.asarray(demand, dtype=float))
        shapes = [each.shape for each in offers]
        steps = {*(shape[0] for shape in shapes), len(wanted)} - {1} or {1}
        if len(steps) > 1 or wanted.ndim > 1 or {shape[1:] for shape in shapes} != {shapes[0][-1:]}:
            raise ValueError(
                "low, high and capacity must be steps by offers and demand one number a step, "
                f"but their shapes are {', '.join(map(str, shapes))} and {wanted.shape}"
            )
        shape = (steps.pop(), shapes[0][1])
        first, second, third = (np.broadcast_to(each, shape) for each in offers)
        wanted = np.broadcast_to(wanted, shape[:1])
        return Clearing(*_core.clear(first, second, third, wanted, floor, cap))
    except (TypeError, ValueError) as error:
        raise MosimError(f"cannot clear: {error}") from None

"""The same clearing in NumPy and in Numba, each written for speed.

Both take arrays of steps by offers with the floor <= `low` <= `high`, and give prices.
"""

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# Both clear a step as a band of this width, which spares them a special case.
STEP_WIDTH = 1e-4
# The temporaries of this many steps stay in cache, which beats taking a whole year at once.
CHUNK = 512


def numpy_prices(low: Floats, high: Floats, capacity: Floats, demand: Floats, cap: float) -> Floats:
    """Sort the band ends, add up slopes and volumes, and interpolate."""
    prices = np.empty_like(demand)
    for start in range(0, len(demand), CHUNK):
        part = slice(start, start + CHUNK)
        prices[part] = _numpy_chunk(low[part], high[part], capacity[part], demand[part], cap)
    return prices


def _numpy_chunk(low: Floats, high: Floats, capacity: Floats, demand: Floats, cap: float) -> Floats:
    high = np.maximum(high, low + STEP_WIDTH)
    slope = capacity / (high - low)
    ends = np.concatenate([low, high], axis=1)
    rows = np.arange(len(ends))
    order = ends.argsort(axis=1)
    order += rows[:, None] * ends.shape[1]
    ends = ends.take(order)
    slope = np.concatenate([slope, -slope], axis=1).take(order).cumsum(axis=1)
    supply = (slope[:, :-1] * np.diff(ends, axis=1)).cumsum(axis=1)
    segment = (supply >= demand[:, None]).argmax(axis=1)
    excess = supply[rows, segment] - demand
    price = ends[rows, segment + 1] - excess / np.maximum(slope[rows, segment], 1e-12)
    return np.where(excess >= 0, np.minimum(price, cap), cap)


@numba.njit(fastmath=True, error_model="numpy")  # type: ignore[untyped-decorator]
def numba_prices(low: Floats, high: Floats, capacity: Floats, demand: Floats, cap: float) -> Floats:
    """The same step by step. The last step's order is nearly right, so insertion sort mends it."""
    steps, offers = low.shape
    prices = np.empty(steps)
    ends, slopes = np.empty(2 * offers), np.empty(2 * offers)
    order = np.arange(2 * offers).astype(np.uint32)
    for step in range(steps):
        for offer in range(offers):
            top = max(high[step, offer], low[step, offer] + STEP_WIDTH)
            slope = capacity[step, offer] / (top - low[step, offer])
            ends[offer], ends[offers + offer] = low[step, offer], top
            slopes[offer], slopes[offers + offer] = slope, -slope
        for place in range(1, 2 * offers):
            end = order[place]
            if ends[order[place - 1]] > ends[end]:
                while place > 0 and ends[order[place - 1]] > ends[end]:
                    order[place] = order[place - 1]
                    place -= 1
                order[place] = end
        prices[step] = cap
        missing, slope, price = demand[step], 0.0, ends[order[0]]
        for end in order:
            volume = slope * (ends[end] - price)
            if volume >= missing:
                prices[step] = min(price + missing / slope, cap)
                break
            missing, slope, price = missing - volume, slope + slopes[end], ends[end]
    return prices

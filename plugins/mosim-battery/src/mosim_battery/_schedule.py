"""The cheapest way to run a store through each day, for many days at once.

It is dynamic programming on the worth of stored energy: a step charges if power is cheaper than
that, and discharges if it is dearer. The state of charge is piecewise linear in the worth, so a
forward pass finds exactly which worths leave the store empty and full after each step. Going
back from the empty store at the day's end, the worth changes only where it meets those.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A price taker gets a price impact this small, in EUR/MWh at full power, which breaks ties.
_LEAST_IMPACT = 1e-4
# The tables of this many days stay in cache.
_DAYS_AT_ONCE = 64


def schedule(
    price: Floats, hours: Floats, power: Floats, energy: Floats, efficiency: float, impact: float
) -> Floats:
    """MW from the store as days by steps, negative while it charges. Days begin and end empty.

    `price` and `hours` are days by steps; a step of no hours pads a short day. `power` and
    `energy` have a value for each day. The price rises by `impact` for each MW bought.
    """
    stored = np.empty_like(price)
    width = np.maximum(impact * power[:, None], _LEAST_IMPACT)
    reach = hours * power[:, None]
    for first in range(0, len(price), _DAYS_AT_ONCE):
        days = slice(first, first + _DAYS_AT_ONCE)
        stored[days] = _stored(
            price[days], reach[days], energy[days, None], efficiency, width[days]
        )
    return np.where(stored > 0, -stored / efficiency, -stored) / np.where(hours > 0, hours, 1)


def _stored(
    price: Floats, reach: Floats, energy: Floats, efficiency: float, width: Floats
) -> Floats:
    """The change in the state of charge in each step, in MWh that can be delivered."""

    def change(step: int, worth: Floats) -> Floats:
        now = price[:, step, None]
        # Losses count only at positive prices, or the store would earn by wasting energy.
        bid = np.minimum(worth * efficiency, worth)
        charge, discharge = (gap.clip(0, width) for gap in (bid - now, now - worth))
        return np.asarray((efficiency * charge - discharge) * (reach[:, step, None] / width))

    empty = np.zeros_like(energy)
    costs = [np.maximum(each / efficiency, each) for each in (price, price + width)]
    kinks = np.sort(np.hstack([*costs, price, price - width, empty]), axis=1)
    levels, limits = np.zeros_like(kinks), []
    for step in range(price.shape[1]):
        levels += change(step, kinks)
        full = np.minimum(energy, levels[:, -1:])
        limits.append([_worth_at(level, kinks, levels) for level in (empty, full)])
        # Both tables rise from left to right, so sorting one keeps them in step.
        kinks = np.sort(np.hstack([kinks, *limits[-1]]), axis=1, kind="stable")
        levels = np.hstack([empty, levels.clip(0, full), full])

    worth, changes = limits[-1][0], []
    for step in reversed(range(price.shape[1])):
        worth = worth.clip(*limits[step])
        changes.append(change(step, worth))
    # Rounding must not take the store past its limits.
    charged = np.hstack(changes[::-1]).cumsum(axis=1).clip(0, energy)
    return np.diff(charged, axis=1, prepend=0)


def _worth_at(level: Floats, kinks: Floats, levels: Floats) -> Floats:
    """For each day, the worth at which the state of charge reaches `level`."""
    above = (levels < level).sum(axis=1, keepdims=True).clip(1, kinks.shape[1] - 1)
    pair = np.hstack([above - 1, above])
    left, right = np.hsplit(np.take_along_axis(kinks, pair, axis=1), 2)
    lower, upper = np.hsplit(np.take_along_axis(levels, pair, axis=1), 2)
    share = (level - lower) / np.where(upper > lower, upper - lower, 1)
    return np.asarray(left + share.clip(0, 1) * (right - left))

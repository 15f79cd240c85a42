"""Clearing in exact rational arithmetic, by another route than the core's.

The core searches the corners of the supply curve. This cuts every offer into pieces within the
price limits, then walks up the merit order and buys until demand is met.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise


@dataclass
class Outcome:
    price: Fraction
    dispatch: list
    shares: list
    unserved: Fraction


def merit_order(offers, floor, cap):
    """Blocks of (from price, to price, volume of each offer), cheapest first."""
    floor, cap = Fraction(floor), Fraction(cap)
    offers = [(*sorted(map(Fraction, ends)), Fraction(capacity)) for *ends, capacity in offers]
    prices = sorted({min(max(end, floor), cap) for *ends, mw in offers for end in ends if mw})
    blocks = {(p, p): [Fraction(0)] * len(offers) for p in prices}
    blocks |= {pair: [Fraction(0)] * len(offers) for pair in pairwise(prices)}
    for index, (low, high, capacity) in enumerate(offers):
        if not capacity:
            continue
        cuts = sorted({low, high, *(price for price in prices if low < price < high)})
        pieces = [(a, b, capacity * (b - a) / (high - low)) for a, b in pairwise(cuts)]
        for a, b, volume in pieces or [(low, high, capacity)]:
            blocks[min(max(a, floor), cap), min(max(b, floor), cap)][index] += volume
    return [(*span, volumes) for span, volumes in sorted(blocks.items()) if any(volumes)]


def clear(offers, demand, floor, cap):
    """`offers` are (low, high, capacity)."""
    wanted = Fraction(demand)
    dispatch, nobody = [Fraction(0)] * len(offers), [Fraction(0)] * len(offers)
    if wanted <= 0:
        return Outcome(Fraction(floor), dispatch, nobody, Fraction(0))
    for start, stop, volumes in merit_order(offers, floor, cap):
        total = sum(volumes)
        taken = min(wanted / total, 1)
        dispatch = [so_far + taken * v for so_far, v in zip(dispatch, volumes, strict=True)]
        wanted -= taken * total
        if wanted == 0:
            shares = [volume / total for volume in volumes]
            return Outcome(start + taken * (stop - start), dispatch, shares, wanted)
    return Outcome(Fraction(cap), dispatch, nobody, wanted)


def price_range(offers, demand, floor, cap):
    """The prices that are right for a demand within rounding of the given one."""
    nudge = Fraction(1, 10**13)
    lower, upper = (clear(offers, Fraction(demand) * (1 + n), floor, cap) for n in (-nudge, nudge))
    return float(lower.price) - 1e-9, float(upper.price) + 1e-9

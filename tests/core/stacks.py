"""Strategies for stacks, and ways to put one through each path of the core."""

import numpy as np
from hypothesis import strategies as st

from mosim import _core

FLOOR, CAP = -500.0, 3000.0

# Few values, so that ties, steps, gaps and demand at the end of an offer are common.
_ROUND_PRICES = st.sampled_from([-900, FLOOR, -100, 0, 7, 10, 20, 49, 50, 100, CAP, 3500, 1e6])
_PRICES = st.one_of(_ROUND_PRICES, st.floats(-700, 3300))
_WIDTHS = st.one_of(st.just(0.0), st.sampled_from([5e-324, 1e-13, 1e-9]), st.floats(-300, 300))
_CAPACITIES = st.one_of(st.just(0.0), st.integers(1, 9), st.floats(1e-6, 1e5))


@st.composite
def round_markets(draw):
    """Whole MW, whose sums are exact across every gap. Gives (offers, demand)."""
    band = st.one_of(st.tuples(_ROUND_PRICES, _ROUND_PRICES), _ROUND_PRICES.map(lambda p: (p, p)))
    offers = draw(st.lists(st.builds(lambda b, c: (*b, c), band, st.integers(0, 9)), max_size=8))
    ends = np.cumsum([0, *(offer[2] for offer in sorted(offers, key=lambda o: max(o[:2])))])
    return offers, draw(st.sampled_from(ends.tolist()) | st.integers(-1, int(ends[-1]) + 2))


@st.composite
def markets(draw):
    """Any numbers, with tiny widths and crossed ends. Gives (offers, demand)."""
    offer = st.builds(lambda p, w, c: (p, p + w, c), _PRICES, _WIDTHS, _CAPACITIES)
    offers = draw(st.lists(offer, min_size=1, max_size=10))
    total = sum(capacity for *_, capacity in offers)
    return offers, round(draw(st.floats(-0.1, 1.1)), 9) * total


def clear(offers, demand, floor=FLOOR, cap=CAP):
    """Price, dispatch, shares and unserved demand of one step."""
    low, high, capacity = np.array(offers, dtype=float).reshape(-1, 3).T[:, None]
    return [out[0] for out in _core.clear(low, high, capacity, np.array([demand]), floor, cap)]


def program(low, high, capacity, demand, fixed=(), floor=FLOOR, cap=CAP):
    """Arrays of steps by offers as columns. Offers in `fixed` get constant ends."""
    count = low.shape[1]
    columns = np.vstack([low.T, high.T, capacity.T, demand])
    nodes = [("column", [], index) for index in range(len(columns))]
    for offer in fixed:
        for node in (offer, count + offer):
            nodes[node] = ("constant", [], columns[node, 0])
    offers = [(offer, count + offer, 2 * count + offer) for offer in range(count)]
    return _core.Program(nodes, columns, 0, offers, 3 * count, floor, cap)


def one_step(offers, demand, fixed=(), **limits):
    low, high, capacity = np.array(offers, dtype=float).reshape(-1, 3).T[:, None]
    return program(low, high, capacity, [demand], [i for i in fixed if i < len(offers)], **limits)


def loss(objective, **options):
    """The loss of a program that has no parameters."""
    return objective.losses(np.empty((1, 0)), **options)[0]


def price_from_loss(offers, demand, fixed=(), scalar=False):
    """Against an observed price at the floor, the absolute error gives the price away."""
    objective = one_step(offers, demand, fixed).objective(0, np.array([FLOOR]), np.ones(1))
    return FLOOR + loss(objective, scalar=scalar)


def reference_loss(program, offers, demand, values, start, price, weights, **options):
    """The loss by its definition, from `evaluate` and `clear`."""
    used = weights > 0
    nodes = [*np.ravel(offers).astype(int), demand]
    table = program.evaluate(values, nodes, start, start + len(price)).T[used]
    low, high, capacity = (table[:, part:-1:3] for part in range(3))
    if not np.isfinite(table).all() or (capacity < 0).any():
        return np.inf
    cleared, dispatch, *_ = _core.clear(low, high, capacity, table[:, -1], FLOOR, CAP)
    error, weights = np.abs(cleared - price[used]), weights[used] / weights.sum()
    delta = options.get("huber_delta", 10.0)
    total = {
        "mae": weights @ error,
        "rmse": np.sqrt(weights @ error**2),
        "huber": weights @ np.where(error < delta, error**2 / (2 * delta), error - delta / 2),
    }[options.get("loss", "mae")]
    for group, seen in zip(options.get("groups", ()), options.get("generation", ()), strict=True):
        missed = np.abs(dispatch[:, group].sum(axis=1) - seen[used])
        total += options["dispatch_weight"] * np.nansum(weights * missed)
    return total

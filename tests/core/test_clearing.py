import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mosim import _core
from tests.core import oracle
from tests.core.stacks import CAP, FLOOR, clear, markets, round_markets

any_market = markets() | round_markets()


def floats(fractions):
    return [float(fraction) for fraction in fractions]


@pytest.mark.parametrize(
    ("offers", "demand", "price", "dispatch", "shares", "unserved"),
    [
        ([(10, 20, 100)], 25, 12.5, [25], [1], 0),
        ([(20, 10, 100)], 25, 12.5, [25], [1], 0),
        ([(0, 10, 100), (5, 15, 300)], 130, 7, [70, 60], [0.25, 0.75], 0),
        ([(0, 10, 100), (50, 60, 100)], 100, 10, [100, 0], [1, 0], 0),
        ([(5, 5, 10), (5, 5, 30), (0, 10, 100)], 70, 5, [5, 15, 50], [0.25, 0.75, 0], 0),
        ([(0, 10, 100)], 0, FLOOR, [0], [0], 0),
        ([(0, 10, 100)], 130, CAP, [100], [0], 30),
        ([(-600, -400, 100), (-500, -500, 150)], 40, FLOOR, [10, 30], [0.25, 0.75], 0),
        ([(2000, 4000, 100), (9000, 9000, 50)], 70, CAP, [60, 10], [0.5, 0.5], 0),
        ([], 5, CAP, [], [], 5),
    ],
)
def test_cases_worked_out_by_hand(offers, demand, price, dispatch, shares, unserved):
    exact = oracle.clear(offers, demand, FLOOR, CAP)
    from_oracle = [float(exact.price), floats(exact.dispatch), floats(exact.shares), exact.unserved]
    for found in (clear(offers, demand), from_oracle):
        for value, expected in zip(found, (price, dispatch, shares, unserved), strict=True):
            assert value == pytest.approx(expected)


@given(round_markets())
def test_ties_gaps_and_exact_ends_agree_with_the_oracle(market):
    exact = oracle.clear(*market, FLOOR, CAP)
    price, dispatch, _, unserved = clear(*market)
    assert price == pytest.approx(float(exact.price), abs=1e-8)
    assert dispatch == pytest.approx(floats(exact.dispatch), abs=1e-9)
    assert unserved == exact.unserved


@given(markets())
def test_any_stack_agrees_with_the_oracle(market):
    lowest, highest = oracle.price_range(*market, FLOOR, CAP)
    price, dispatch, _, _ = clear(*market)
    assert lowest <= price <= highest
    assert dispatch == pytest.approx(floats(oracle.clear(*market, FLOOR, CAP).dispatch), abs=1e-8)


@given(round_markets())
def test_price_setters_agree_with_the_oracle(market):
    # Off the corners, where rounding may pick either side.
    offers, demand = market[0], market[1] - 0.123456789
    exact = oracle.clear(offers, demand, FLOOR, CAP)
    assert clear(offers, demand)[2] == pytest.approx(floats(exact.shares), abs=1e-12)


@given(any_market)
def test_dispatch_sums_to_served_demand_within_capacity(market):
    offers, demand = market
    capacity = np.array([offer[2] for offer in offers])
    price, dispatch, shares, unserved = clear(offers, demand)
    assert FLOOR <= price <= CAP
    assert ((dispatch >= 0) & (dispatch <= capacity)).all()
    assert unserved == pytest.approx(max(0, demand - capacity.sum()), abs=1e-8)
    assert dispatch.sum() + unserved == pytest.approx(max(0, demand), rel=1e-12)
    assert shares.sum() == pytest.approx(float(demand > 0 and unserved == 0))


@given(any_market, st.floats(0, 1e4))
def test_price_never_falls_with_demand(market, more):
    offers, demand = market
    assert clear(offers, demand + more)[0] >= clear(offers, demand)[0]


@given(any_market, st.integers(0, 9), st.tuples(*[st.just(0) | st.floats(0, 1e3)] * 3))
def test_price_never_falls_with_cost_nor_rises_with_capacity(market, which, change):
    offers, demand = market
    offers = np.array([*offers, (30, 40, 1)], dtype=float)
    dearer, larger = offers.copy(), offers.copy()
    dearer[which % len(offers), :2] += change[:2]
    larger[which % len(offers), 2] += change[2]
    assert clear(dearer, demand * (1 + 1e-13))[0] >= clear(offers, demand)[0] - 1e-9
    assert clear(larger, demand)[0] <= clear(offers, demand)[0] + 1e-9


@given(any_market, st.randoms())
def test_reordering_changes_nothing(market, random):
    offers, demand = market
    order = random.sample(range(len(offers)), len(offers))
    price, dispatch, _, _ = clear([offers[index] for index in order], demand)
    lowest, highest = oracle.price_range(offers, demand, FLOOR, CAP)
    assert lowest <= price <= highest
    assert dispatch == pytest.approx(clear(offers, demand)[1][order], abs=1e-8)


@given(round_markets(), st.sampled_from([0, 0.125, 0.5, 1]), st.booleans())
def test_splitting_by_volume_or_along_the_band_changes_nothing(market, share, along):
    offers, demand = market
    split = []
    for low, high, capacity in offers:
        cut = low + share * (high - low)
        bands = [(low, cut), (cut, high)] if along else [(low, high)] * 2
        split += [(*bands[0], capacity * share), (*bands[1], capacity * (1 - share))]
    whole, parts = clear(offers, demand), clear(split, demand)
    assert parts[0] == pytest.approx(whole[0], abs=1e-8)
    assert parts[1].reshape(-1, 2).sum(axis=1) == pytest.approx(whole[1], abs=1e-9)


def test_a_band_wider_than_the_largest_float_clears():
    assert clear([(-1.5e308, 1.5e308, 10)], 2)[:2] == [FLOOR, pytest.approx([2])]


def curve(offers):
    return _core.supply_curve(*np.array(offers, dtype=float).reshape(-1, 3).T, FLOOR, CAP)


def test_supply_curve_worked_out_by_hand():
    volume, price, shares = curve([(0, 10, 100), (5, 15, 300), (40, 40, 50), (1, 2, 0)])
    assert volume.tolist() == [0, 50, 250, 400, 400, 450]
    assert price.tolist() == [0, 5, 10, 15, 40, 40]
    assert shares[:, :3].tolist() == [[1, 0, 0], [0.25, 0.75, 0], [0, 1, 0], [0, 0, 0], [0, 0, 1]]


def test_supply_curve_of_nothing_is_one_point():
    volume, price, shares = curve([(0, 10, 0)])
    assert (volume.tolist(), price.tolist(), shares.shape) == ([0], [FLOOR], (0, 1))


@given(round_markets())
def test_supply_curve_is_the_oracles_merit_order(market):
    volume, price, shares = curve(market[0])
    blocks = oracle.merit_order(market[0], FLOOR, CAP)
    rising = np.flatnonzero(np.diff(volume))
    assert [(price[at], price[at + 1]) for at in rising] == [block[:2] for block in blocks]
    for at, (*_, volumes) in zip(rising, blocks, strict=True):
        assert shares[at] * (volume[at + 1] - volume[at]) == pytest.approx(floats(volumes))
    assert not np.delete(shares, rising, axis=0).any()

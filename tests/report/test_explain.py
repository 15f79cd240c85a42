import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mosim
from tests import markets
from tests.report import hand

approx = pytest.approx


@pytest.fixture(scope="module")
def simple():
    return hand.simulate()


def explained(load, **changes):
    return hand.simulate(hand.frames(load_forecast=float(load)), **changes).explain(hand.AT)


def test_a_price_is_taken_apart_as_by_hand(simple):
    found = simple.explain(hand.AT)
    assert (found.price, found.demand, found.spare_capacity) == approx((103.5, 22000, 10000))
    assert found.setters.to_dict() == {"gas": 1}
    assert found.bid_parts["gas"].to_dict() == approx({"fuel": 67.5, "co2": 36, "variable_cost": 0})
    assert found.offers["money"].to_dict() == {"solar": "in", "coal": "in", "gas": "at"}
    assert found.offers["margin"].tolist() == approx([103.5, 18.5, 0])
    moves = {"demand": 1.15, "gas_price": 2.25, "co2_price": 0.45, "coal_price": 0}
    assert found.sensitivities.to_dict() == approx(moves)


@pytest.mark.parametrize("market", [{}, {"co2_price": 80}])
def test_prices_given_as_numbers_move_the_price_too(market):
    found = explained(7000, market=market)
    assert found.price == approx(76.5)
    assert found.offers.loc["gas", ["money", "margin"]].tolist() == ["out", approx(-15.5)]
    moves = {"demand": 1.7, "gas_price": 0, "co2_price": 0.675, "coal_price": 2.25}
    assert found.sensitivities.to_dict() == approx(moves)


def test_a_markup_on_a_fuel_given_as_a_number_moves_with_it(tmp_path):
    body = "return stack.replace('coal', low=stack['coal'].high, high=stack['coal'].high * 1.05)"
    found = explained(7000, plugins=["own"], plugin_files=hand.plugin(tmp_path, body, "reprice"))
    assert found.sensitivities["coal_price"] == approx(2.5 * 1.025)


def test_a_plant_that_loses_nothing_passes_its_fuel_price_on():
    fleet = {"ideal": {"capacity": 9000, "efficiency": [1, 1], "fuel_price": 10}}
    assert explained(7000, technologies=fleet).sensitivities["ideal_price"] == approx(1)


def test_a_fuel_under_another_name_is_found():
    fleet = hand.FLEET | {"gas": hand.FLEET["gas"] | {"fuel_price": "ttf"}}
    found = hand.simulate(hand.frames(ttf=30.0), technologies=fleet).explain(hand.AT)
    assert found.sensitivities["ttf"] == approx(2.25)


def test_must_run_bids_do_not_follow_the_fuel():
    shares = {"coal.must_run_share": 0.5, "gas.must_run_share": 0}
    found = explained(3000, plugins=["must_run"], parameters=shares)
    assert (found.price, found.sensitivities["coal_price"]) == (-500, 0)
    assert found.bid_parts["coal_must_run"].sum() == approx(-500)


def test_a_plugins_part_and_a_crossed_band(tmp_path):
    body = "return stack.replace('gas', low=stack['gas'].low + 43)"
    found = explained(17000, plugins=["own"], plugin_files=hand.plugin(tmp_path, body, "reprice"))
    # The band now runs from 135 at the best plant down to 115, and a quarter of it runs.
    assert found.price == approx(120)
    parts = {"fuel": 71.25, "co2": 38, "variable_cost": 0, "own": 10.75}
    assert found.bid_parts["gas"].to_dict() == approx(parts)


@pytest.mark.parametrize(
    ("bid", "money", "dispatch", "margin"), [(200, "in", -2000, 94.2), (50, "out", 0, -53.5)]
)
def test_a_buyer_is_in_the_money_below_its_bid(tmp_path, bid, money, dispatch, margin):
    body = f"return stack.add(mosim.Offer('pumps', capacity=2000, low={bid}, kind='demand'))"
    found = explained(22000, plugins=["own"], plugin_files=hand.plugin(tmp_path, body))
    row = found.offers.loc["pumps", ["money", "dispatch", "margin"]].tolist()
    assert row == [money, approx(dispatch), approx(margin)]
    assert (found.demand, found.spare_capacity) == approx((22000, 10000 + dispatch))


def test_a_bid_beyond_the_floor_still_sums_to_the_price():
    found = explained(100, market={"floor": -5})
    assert found.bid_parts["solar"].to_dict() == approx({"bid": -5})
    found = explained(100, technologies={"solar": {"bids": [-900, -700]}})
    assert found.bid_parts["solar"].to_dict() == approx({"bid": -700, "price_limit": 200})


def test_a_shortage_has_no_setter():
    found = explained(33000)
    assert found.setters.empty
    assert "3,000.00 EUR/MWh, the cap, as supply is 1,000 MW short" in str(found)


@settings(max_examples=25)
@given(data=st.data())
def test_shares_sum_to_one_and_parts_to_the_bid(result, data):
    time = data.draw(st.sampled_from(list(result.forecasts.index)))
    found = result.explain(time)
    assert found.price == approx(result.forecasts["merit_order"][time], abs=1e-6)
    assert found.setters.sum() == approx(1)
    assert "price_limit" not in found.bid_parts.index
    assert found.bid_parts.sum().to_numpy() == approx(found.price, abs=1e-6)
    assert found.offers["dispatch"].sum() == approx(found.demand)
    assert (found.offers["margin"][found.offers["money"] == "in"] >= 0).all()
    assert (found.offers["margin"][found.offers["money"] == "out"] <= 0).all()


@pytest.mark.parametrize(
    ("at", "utc"),
    [
        ("2024-10-25 12:40", "2024-10-25 10:00"),
        ("2024-10-25T10:00Z", "2024-10-25 10:00"),
        ("2024-10-27 02:00+02:00", "2024-10-27 00:00"),
        ("2024-10-27 02:00+01:00", "2024-10-27 01:00"),
        ("2024-10-27 23:59", "2024-10-27 22:00"),
        (datetime.datetime(2024, 10, 25), "2024-10-24 22:00"),
    ],
)
def test_times_are_local_unless_they_say_otherwise(simple, at, utc):
    assert simple.explain(at).time == pd.Timestamp(utc, tz="UTC")


@pytest.mark.parametrize(
    ("at", "message"),
    [
        ("2024-10-27 02:30", r'twice.*"2024-10-27 02:30\+02:00" or "2024-10-27 02:30\+01:00"'),
        ("2024-03-31 02:00", "does not exist"),
        ("2024-10-28 00:00", "outside the run. The run covers 2024-10-25 00:00 to 2024-10-27"),
        *((at, "is not a time") for at in ("10/11/2024 12:00", "2024-10-25", "now", "", 5, pd.NaT)),
        *((at, "is not a time") for at in ("2024-13-01 00:00", "0001-01-01 00:00")),
    ],
)
def test_a_doubtful_time_gets_a_message(simple, at, message):
    with pytest.raises(mosim.MosimError, match=message):
        simple.explain(at)


def test_a_step_in_a_gap_names_the_gap():
    frames = hand.frames(solar_forecast=lambda time: np.where(time.day == 25, np.nan, 2000))
    with pytest.raises(mosim.MosimError, match="gap in solar"):
        hand.simulate(frames, data_options={"long_gaps": "skip"}).explain(hand.AT)


def test_the_command_prints_it(back_test, result):
    done = markets.command("explain", back_test, "--at", "2024-04-02 20:00")
    price = result.forecasts["merit_order"]["2024-04-02 20:00"]
    for words in (f"{price:.2f} EUR/MWh, set by", "synthetic", "1 GW more", "on gas", "on CO2"):
        assert words in done.stdout

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mosim_battery import Battery
from scipy.optimize import linprog

import mosim
from mosim.testing import SyntheticMarket, apply_extension, check_extension

PLANT = {"plant": {"capacity": 1e6, "bids": (0, 100)}}


def flow(battery, first_day="2024-06-03", resolution="60min", parameters=None, **columns):
    """The battery's dispatch in a market that takes whatever it does."""
    steps = len(next(iter(columns.values())))
    index = pd.date_range(first_day, periods=steps, freq=resolution, tz="Europe/Berlin")
    data = pd.DataFrame({"load_forecast": 50_000.0} | columns, index.rename("time"))
    outcome = apply_extension(battery, data, technologies=PLANT, parameters=parameters)
    return outcome.dispatch["battery"].to_numpy()


def state_of_charge(flows, battery, hours):
    return np.cumsum(np.where(flows < 0, -flows * battery.round_trip_efficiency, -flows)) * hours


def price_taker(**options):
    usual = {"power": 10, "energy": 16, "round_trip_efficiency": 0.8, "price_impact": 0}
    return Battery(signal="price", **usual | options)


def test_it_fills_in_the_cheapest_hours_and_empties_in_the_dearest():
    price = np.full(24, 50.0)
    price[:5], price[5:] = [44, 44, 10, 20, 44], 50
    price[[18, 19]] = 200, 100
    expected = np.zeros(24)
    expected[[2, 3, 18, 19]] = -10, -10, 10, 6
    assert flow(price_taker(), price_forecast=price) == pytest.approx(expected, abs=1e-5)


def test_it_rests_when_the_spread_does_not_cover_the_losses():
    price = np.repeat([81.0, 100.0], 12)
    assert flow(price_taker(), price_forecast=price) == pytest.approx(0, abs=1e-5)


def test_it_flattens_residual_load():
    battery = Battery(power=5_000, energy=60_000, round_trip_efficiency=1)
    flows = flow(battery, load_forecast=np.repeat([40_000.0, 46_000.0], 12))
    assert flows == pytest.approx(np.repeat([-3_000, 3_000], 12))


def test_participation_scales_the_schedule():
    load = np.repeat([40_000.0, 60_000.0], 12)
    battery = Battery(power=1_000, energy=4_000)
    part = flow(battery, load_forecast=load, parameters={"battery.participation": 0.25})
    assert part.max() > 0
    assert part == pytest.approx(0.25 * flow(battery, load_forecast=load))


def test_without_a_price_forecast_it_follows_earlier_days_and_not_its_own():
    earlier, today = np.repeat([10.0, 90.0], 12), np.repeat([90.0, 10.0], 12)
    flows = flow(price_taker(), price=np.concatenate([earlier, earlier, today]))
    assert np.isnan(flows[:24]).all()
    assert flows[48:60].sum() == pytest.approx(-20)
    assert flows[60:].sum() == pytest.approx(16)


def test_a_gap_in_a_day_leaves_that_day_empty_and_no_other():
    load = np.tile(np.repeat([40_000.0, 60_000.0], 12), 3)
    load[30:36] = np.nan
    flows = flow(Battery(power=1_000, energy=4_000), load_forecast=load)
    assert np.isnan(flows[24:48]).all()
    assert flows[:24] == pytest.approx(flows[48:])


def test_the_fleet_can_grow():
    load = np.tile(np.repeat([40_000.0, 60_000.0], 12), 2)
    battery = Battery(power="battery_installed", energy=1e6, round_trip_efficiency=1)
    flows = flow(battery, load_forecast=load, battery_installed=np.repeat([0.0, 500.0], 24))
    assert flows == pytest.approx(np.repeat([0, 0, -500, 500], 12))
    with pytest.raises(mosim.MosimError, match="'battery_installed' is negative"):
        flow(battery, load_forecast=load, battery_installed=np.full(48, -1.0))


def least_cost(price, hours, battery, blocks):
    """A linear programme, with each direction's power in blocks that move the price."""
    efficiency, size = battery.round_trip_efficiency, battery.power / blocks
    moves = battery.price_impact / 1000 * size * (np.arange(blocks)[:, None] + 0.5)
    buying = price + moves
    # It is paid nothing for energy that it loses.
    costs = np.concatenate([np.maximum(buying, buying * efficiency), moves - price]) * hours
    summed = np.tril(np.ones((len(price), len(price)))) * hours
    level = np.hstack([efficiency * summed] * blocks + [-summed] * blocks)
    limits = np.repeat([battery.energy, 0], len(price))
    best = linprog(costs.ravel(), np.vstack([level, -level]), limits, level[-1:], [0], (0, size))
    assert best.success
    return best.fun


def cost(flows, price, hours, battery):
    """What `least_cost` minimises, by summing over a thousand slices of each flow."""
    moved = price - battery.price_impact / 1000 * flows * np.linspace(0.0005, 0.9995, 1000)[:, None]
    paid = np.where(flows < 0, np.maximum(moved, moved * battery.round_trip_efficiency), moved)
    return -(paid.mean(axis=0) * flows).sum() * hours


DAYS = [
    ("2024-06-03", "60min", 24),
    ("2024-03-31", "60min", 23),
    ("2024-10-27", "60min", 25),
    ("2024-03-31", "15min", 92),
    ("2024-10-27", "15min", 100),
]


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    day=st.sampled_from(DAYS),
    seed=st.integers(0, 10_000),
    duration=st.sampled_from([0.1, 1, 2.5, 30]),
    efficiency=st.sampled_from([0.5, 0.88, 1]),
    impact=st.sampled_from([0, 3]),
)
def test_it_earns_what_a_linear_programme_does(day, seed, duration, efficiency, impact):
    first_day, resolution, steps = day
    random, hours = np.random.default_rng(seed), 1 if resolution == "60min" else 0.25
    wave = 70 * np.sin(np.arange(steps) * hours / 2 + seed)
    # Rounding makes ties, and some prices are negative.
    price = (50 + wave + random.normal(0, 20, steps)).round(-(seed % 2))
    battery = price_taker(
        power=10_000,
        energy=10_000 * duration,
        round_trip_efficiency=efficiency,
        price_impact=impact,
    )
    flows = flow(battery, first_day, resolution, price_forecast=price)
    level = state_of_charge(flows, battery, hours)
    assert np.abs(flows).max() <= battery.power + 1e-2
    assert -1e-6 <= level.min() <= level.max() <= battery.energy + 1e-6
    assert level[-1] == pytest.approx(0, abs=1e-3)
    best = least_cost(price, hours, battery, blocks=12 if impact else 1)
    # Blocks only approach a smooth price impact, so the schedule may beat them.
    assert cost(flows, price, hours, battery) <= best + abs(best) * 1e-6 + 1


@pytest.mark.parametrize("signal", ["residual_load", "price"])
def test_it_conforms_and_sells_only_what_it_stored(signal):
    battery = Battery(power=20_000, energy=40_000, signal=signal)

    def sells_only_what_it_stored(before, after):
        flows = after.dispatch["battery"].to_numpy()
        assert state_of_charge(flows, battery, after.inputs.step_hours).min() > -1e-3
        assert np.abs(flows).max() <= battery.power + 1e-2

    check_extension(battery, invariants=[sells_only_what_it_stored])


def test_it_runs_on_the_compiled_path():
    assert apply_extension(Battery(power=1, energy=2), SyntheticMarket().data).compiled


def test_the_example_study_calibrates_it(tmp_path):
    data = mosim.init(tmp_path).parent / "data"
    overrides = {"data.path": str(data), "calibration.evaluations": 500}
    result = mosim.run(Path(__file__).parents[1] / "study.yaml", overrides=overrides)
    assert result.parameters.loc["battery.participation", "sensitivity"] > 0
    assert "battery" in result.dispatch

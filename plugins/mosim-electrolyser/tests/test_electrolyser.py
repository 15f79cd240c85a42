from pathlib import Path

import pandas as pd
import pytest
from mosim_electrolyser import Electrolyser

import mosim
from mosim.testing import apply_extension, check_extension

# The price is one EUR/MWh for each 100 MW of demand.
PLANT = {"plant": {"capacity": 20_000, "bids": (0, 200)}}
FLEET = {"power": 1_000, "hydrogen_price": 100, "efficiency": (0.6, 0.7)}


def cleared(load, parameters=None, days=1, columns=None, **options):
    index = pd.date_range(
        "2024-06-03", periods=24 * days, freq="h", tz="Europe/Berlin", name="time"
    )
    data = pd.DataFrame({"load_forecast": float(load)} | (columns or {}), index)
    extension = Electrolyser(**FLEET | options)
    return apply_extension(extension, data, technologies=PLANT, parameters=parameters)


@pytest.mark.parametrize(
    ("load", "price", "drawn"),
    [(2_000, 30, 1_000), (6_000, 65, 500), (7_000, 70, 0), (9_000, 90, 0)],
)
def test_it_buys_up_to_what_its_hydrogen_is_worth(load, price, drawn):
    outcome = cleared(load)
    assert outcome.price.iloc[0] == pytest.approx(price)
    assert outcome.dispatch["electrolyser"].iloc[0] == pytest.approx(-drawn, abs=1e-6)
    assert outcome.compiled


def test_cost_and_margin_lower_its_bids_and_participation_its_size():
    parameters = {"electrolyser.margin": 15, "electrolyser.participation": 0.4}
    outcome = cleared(2_000, parameters, variable_cost=5)
    first = [each["electrolyser"].iloc[0] for each in (outcome.low, outcome.high, outcome.capacity)]
    assert first == pytest.approx([40, 50, 400])


def test_it_takes_the_hydrogen_price_of_two_days_before():
    columns = {"hydrogen_price": [100.0] * 24 + [200.0] * 72}
    outcome = cleared(2_000, days=4, columns=columns, hydrogen_price="hydrogen_price")
    assert list(outcome.high["electrolyser"].iloc[[48, 72]]) == pytest.approx([70, 140])


def test_a_missing_hydrogen_price_is_named():
    with pytest.raises(mosim.MosimError, match=r"electrolyser.*data\.constants\.hydrogen_price"):
        cleared(2_000, hydrogen_price="hydrogen_price")


def test_efficiencies_go_worst_first():
    with pytest.raises(ValueError, match=r"\[worst, best\]"):
        Electrolyser(power=1, efficiency=(0.7, 0.6))


def never_pays_more_than_its_hydrogen_is_worth(before, after):
    worth = 0.7 * after.inputs.series("hydrogen_price").loc[after.price.index]
    return (after.price <= worth + 1e-6) | (after.dispatch["electrolyser"] > -1e-6)


def never_lowers_the_price(before, after):
    return after.price >= before.price - 1e-6


def test_it_conforms():
    check_extension(
        Electrolyser(power=10_000),
        columns={"hydrogen_price": (0, 300)},
        invariants=[never_pays_more_than_its_hydrogen_is_worth, never_lowers_the_price],
    )


def test_the_example_study_calibrates_it(tmp_path):
    data = mosim.init(tmp_path).parent / "data"
    overrides = {"data.path": str(data), "calibration.evaluations": 500}
    result = mosim.run(Path(__file__).parents[1] / "study.yaml", overrides=overrides)
    assert result.parameters.loc["electrolyser.participation", "sensitivity"] > 0
    assert result.dispatch["electrolyser"].max() < 1e-6

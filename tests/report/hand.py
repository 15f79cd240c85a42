"""A market small enough to clear by hand.

Solar bids -10 to 0. Coal costs 10 + 0.3 * 80 = 34 a thermal MWh and bids 68 to 85 on 10 GW. Gas
costs 30 + 0.2 * 80 = 46 and bids 92 to 115 on 20 GW. With 22 GW of load and 2 GW of solar, half
of the gas runs, at 103.50.
"""

import pandas as pd

import mosim

FLEET = {
    "solar": {"bids": [-10, 0]},
    "coal": {"capacity": 10000, "efficiency": [0.4, 0.5], "fuel_price": 10, "emission_factor": 0.3},
    "gas": {"capacity": 20000, "efficiency": [0.4, 0.5], "emission_factor": 0.2},
}
AT = "2024-10-25 12:00"
HOURS = 24 + 24 + 25


def frames(step="60min", **columns):
    """Up to and over the weekend on which the clocks go back."""
    local = pd.date_range("2024-10-20", "2024-10-28", freq=step, tz="Europe/Berlin")[:-1]
    steady = {"load_forecast": 22000.0, "solar_forecast": 2000.0, "solar_generation": 1800.0}
    given = {k: v(local) if callable(v) else v for k, v in columns.items()}
    steps = pd.DataFrame(steady | given, local.tz_convert("UTC").rename("time"))
    days = pd.date_range("2024-10-15", "2024-10-28", name="date")
    return [steps, pd.DataFrame({"gas_price": 30.0, "co2_price": 80.0}, days)]


def simulate(data=None, parameters=None, out=None, data_options=None, **changes):
    study = {"technologies": FLEET, "test": {"start": "2024-10-25", "end": "2024-10-28"}} | changes
    study = {"calibration": {"threads": 1}, "data": data_options or {}} | study
    return mosim.simulate(study, parameters, data=data or frames(), out=out, allow_code=True)


def plugin(folder, body, stage="add"):
    """A file with the extension `own`, whose `transform` has this one-line body."""
    path = folder / "own.py"
    path.write_text(
        f"import mosim\n\nclass Own(mosim.Extension):\n    stage = {stage!r}\n"
        f"    def transform(self, stack, inputs, parameters):\n        {body}\n\n"
        "@mosim.hookimpl\ndef mosim_extensions():\n    return [Own]\n"
    )
    return [str(path)]

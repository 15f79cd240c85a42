"""A believable market made from random weather. Nothing in it was observed."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from mosim import _core
from mosim._common.files import csv_text, write_atomic
from mosim.data.clock import Floats, local_days

TIMEZONE = "Europe/Berlin"
# Installed MW, the best and the worst efficiency, and tonnes of CO2 per MWh thermal.
_PLANTS = {
    "lignite": (15_000, 0.42, 0.33, 0.4),
    "coal": (13_000, 0.45, 0.36, 0.3),
    "gas": (32_000, 0.58, 0.30, 0.2),
    "oil": (5_000, 0.38, 0.25, 0.3),
}
_BIDS = {"solar": (-120, 5), "wind_onshore": (-40, 10), "wind_offshore": (-90, 5)}
_MUST_RUN = 0.12


class _Weather:
    def __init__(self, index: pd.DatetimeIndex, seed: int) -> None:
        self.random, self.steps = np.random.default_rng(seed), len(index)
        self.step_hours = (index[1] - index[0]) / pd.Timedelta(hours=1)
        self.hour = np.asarray(index.hour + index.minute / 60)
        self.winter = np.cos(2 * np.pi * (np.asarray(index.day_of_year) + 5) / 365)
        self.weekend = np.asarray(index.day_of_week >= 5)

    def drift(self, hours: float) -> Floats:
        """Noise of unit variance that forgets over `hours`."""
        from scipy.signal import lfilter

        memory = np.exp(-self.step_hours / hours)
        shocks = self.random.standard_normal(self.steps) * np.sqrt(1 - memory**2)
        return np.asarray(lfilter([1], [1, -memory], shocks))

    def zone(self, wind: Floats, size: float) -> dict[str, Floats]:
        peaks = sum(np.exp(-(((self.hour - at) / 4) ** 2)) for at in (10, 18))
        load = (44_000 + 17_000 * peaks + 4_000 * self.winter) * (1 - 0.15 * self.weekend)
        sun = np.cos((self.hour - 12.5) * np.pi / 12) - 0.35 * self.winter - 0.05
        clear_sky = np.clip(0.7 + 0.2 * self.drift(30), 0.15, 1)
        breeze = 1.2 * wind + 0.45 * self.winter
        return {
            "load": size * load * (1 + 0.02 * self.drift(48)),
            "solar": size * 42_000 * np.maximum(sun, 0) ** 1.3 * clear_sky,
            "wind_onshore": size * 52_000 / (1 + np.exp(1.3 - breeze)),
            "wind_offshore": size * 7_500 / (1 + np.exp(0.3 - breeze - 0.4 * self.drift(12))),
        }


def synthetic_tables(
    start: str, days: int, seed: int = 1, resolution: str = "60min"
) -> dict[str, pd.DataFrame]:
    """A data set by file name, with seasons, negative prices, and a gas shock late in it."""
    end = pd.Timestamp(start) + pd.Timedelta(days=days)
    index = pd.date_range(start, end, freq=resolution, tz=TIMEZONE, inclusive="left", name="time")
    weather = _Weather(index, seed)
    wind = weather.drift(40)
    home = weather.zone(wind, 1.0)
    abroad = weather.zone(0.7 * wind + 0.7 * weather.drift(40), 0.8)

    def forecasts(zone: dict[str, Floats], prefix: str) -> dict[str, Floats]:
        return {
            f"{prefix}{name}_forecast": values * (1 + miss * weather.drift(8))
            for name, values in zone.items()
            for miss in [0.015 if name == "load" else 0.06]
        }

    fuels = _fuels(pd.Timestamp(start), days, weather.random)
    market = forecasts(home, "") | _trade(home, abroad, fuels, weather, index)
    installed = {f"{name}_installed": [float(plant[0])] for name, plant in _PLANTS.items()}
    steps = pd.DataFrame(market, index).round(2)
    steps.attrs["synthetic"] = True
    return {
        "market.csv": steps,
        "neighbour_forecasts.csv": pd.DataFrame(forecasts(abroad, "west_"), index).round(),
        "fuels.csv": fuels.round(2),
        "installed.csv": pd.DataFrame(installed, fuels.index[:1]),
    }


def _fuels(start: pd.Timestamp, days: int, random: np.random.Generator) -> pd.DataFrame:
    dates = pd.bdate_range(
        start - pd.Timedelta(days=7), start + pd.Timedelta(days=days), name="date"
    )
    levels = {"gas_price": 32, "coal_price": 13, "oil_price": 45, "co2_price": 75}
    walks = np.exp(random.normal(0, 0.008, (len(dates), len(levels))).cumsum(axis=0))
    fuels = pd.DataFrame(walks * list(levels.values()), dates, list(levels))
    fuels["gas_price"] *= 1 + np.exp(-(((np.linspace(0, 1, len(dates)) - 0.85) / 0.04) ** 2))
    return fuels


def _trade(
    home: dict[str, Floats],
    abroad: dict[str, Floats],
    fuels: pd.DataFrame,
    weather: _Weather,
    index: pd.DatetimeIndex,
) -> dict[str, Floats]:
    """Prices and generation, from a merit order with outages and noise that no model can see."""
    residual, theirs = (zone["load"] - sum(zone[name] for name in _BIDS) for zone in (home, abroad))
    net_import = np.clip(
        0.25 * residual - 0.2 * theirs + 1_000 * weather.drift(12), -14_000, 14_000
    )
    prices = fuels.reindex(local_days(index), method="ffill")
    ramp = residual - pd.Series(residual).groupby(local_days(index)).transform("mean").to_numpy()
    premium = 0.0006 * ramp + 5 * weather.drift(6)
    offers: dict[str, tuple[Floats | float, Floats | float, Floats]] = {
        **{name: (low, high, home[name]) for name, (low, high) in _BIDS.items()},
        "biomass": (-200, 0, 4_300 + 150 * weather.drift(100)),
        "hydro": (-300, 0, 1_900 - 400 * weather.winter + 120 * weather.drift(100)),
    }
    for name, (installed, best, worst, emissions) in _PLANTS.items():
        fuel = 5.0 if name == "lignite" else prices[f"{name}_price"].to_numpy()
        cost = fuel + emissions * prices["co2_price"].to_numpy()
        capacity = installed * (0.8 + 0.05 * weather.winter + 0.03 * weather.drift(200))
        offers[name] = (cost / best + premium, cost / worst + premium, capacity * (1 - _MUST_RUN))
        offers[f"{name} must run"] = (-150, 60, capacity * _MUST_RUN)
    low, high, capacity = (
        np.column_stack([np.broadcast_to(offer[part], len(index)) for offer in offers.values()])
        for part in range(3)
    )
    price, dispatch, _, _ = _core.clear(low, high, capacity, home["load"] - net_import, -500, 3000)
    columns = {"price": price, "load": home["load"], "net_import": net_import}
    for name, generation in zip(offers, dispatch.T, strict=True):
        key = f"{name.split()[0]}_generation"
        columns[key] = columns.get(key, 0) + generation
    return columns


def write_synthetic(folder: Path, tables: dict[str, pd.DataFrame]) -> None:
    """Write the tables as a data set that is marked as synthetic."""
    files = {name: {"terms": "Synthetic: generated by mosim, not observed."} for name in tables}
    label = {"format": 1, "synthetic": True, "timezone": TIMEZONE, "files": files}
    write_atomic(folder / "dataset.json", json.dumps(label, indent=2) + "\n")
    for name, table in tables.items():
        write_atomic(folder / name, csv_text(table))

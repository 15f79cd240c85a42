"""A synthetic market in one table, for trying an extension without a study."""

import functools
from typing import Any

import pandas as pd

from mosim.data.clock import local_days
from mosim.data.market import Market
from mosim.data.synthetic import TIMEZONE, synthetic_tables


@functools.lru_cache(maxsize=16)
def sample_table(start: str, days: int, resolution: str, seed: int) -> pd.DataFrame:
    """Every column on the steps, with every technology of the preset. Copy it to change it."""
    tables = synthetic_tables(start, days, seed, resolution).values()
    timed = pd.concat([each for each in tables if each.index.name == "time"], axis=1)
    daily = [
        each.reindex(local_days(timed.index), method="ffill").set_axis(timed.index)
        for each in tables
        if each.index.name == "date"
    ]
    table = pd.concat([timed, *daily], axis=1).astype(float)
    swing = table["price"] - table["price"].groupby(local_days(table.index)).transform("mean")
    further: dict[str, Any] = {
        "nuclear_installed": 2_000.0,
        "nuclear_generation": 1_800.0,
        "other_generation": 0.3 * table["biomass_generation"],
        "other_renewable_generation": 0.03 * table["biomass_generation"],
        "pumped_storage_generation": (100 * swing).clip(0, 6_000),
        "pumped_storage_consumption": (-130 * swing).clip(0, 6_000),
        "west_price": table["price"] - 0.2 * swing,
    }
    return table.assign(**{name: each for name, each in further.items() if name not in table})


def as_market(table: pd.DataFrame) -> Market:
    """A table on a gapless grid of whole days in the synthetic market's time zone."""
    index = pd.DatetimeIndex(table.index).tz_convert("UTC").rename("time")
    days = pd.DataFrame(index=pd.DatetimeIndex([], name="date"))
    return Market(table.set_axis(index), days, TIMEZONE, index[1] - index[0], synthetic=True)

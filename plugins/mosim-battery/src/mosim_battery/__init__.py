"""Storage for mosim: batteries and pumped hydro."""

from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import Field

import mosim
from mosim_battery._schedule import schedule

__all__ = ["Battery"]

MOSIM_PLUGIN_API = 1

_Size = Annotated[float, Field(ge=0)] | str
_PRICE_DAYS = 7


class Battery(mosim.Extension):
    """Storage that charges in each day's cheap steps and discharges in its dear ones."""

    stage = "add"

    power: _Size = Field(examples=[5_000])
    """MW of charging and of discharging: a number or a column."""
    energy: _Size = Field(examples=[10_000])
    """MWh that the full store delivers: a number or a column."""
    round_trip_efficiency: float = Field(default=0.88, gt=0, le=1)
    """The share of the energy bought that is sold again."""
    signal: Literal["residual_load", "price"] = "residual_load"
    """What the schedule follows. Expected prices are `price_forecast`, or else last week's mean."""
    price_impact: float = Field(default=4, ge=0)
    """With `signal: price`, the EUR/MWh by which each GW moves the price. 0 is a price taker."""
    name: str = "battery"
    """The technology's name in the results and in its parameter."""

    def transform(
        self, stack: mosim.Stack, inputs: mosim.Inputs, parameters: mosim.Parameters
    ) -> mosim.Stack:
        flow = self._flow(inputs)
        share = parameters.declare(f"{self.name}.participation", start=1, bounds=(0, 1), neutral=0)
        discharge = mosim.Offer(self.name, capacity=flow.clip(lower=0) * share, low=stack.floor)
        return stack.add(discharge).add_demand(self.name, (-flow).clip(lower=0) * share)

    def _flow(self, inputs: mosim.Inputs) -> "pd.Series[float]":
        """MW from the whole fleet. A day with a gap in its inputs is a gap."""
        if self.signal == "price":
            signal, impact = _expected_price(inputs), self.price_impact / 1000
        else:
            # Prices are taken to be proportional to residual load, so the store flattens it.
            signal, impact = inputs.residual_load(), 1.0
        day = pd.factorize(inputs.day)[0]
        firsts = np.flatnonzero(np.diff(day, prepend=-1))
        step = np.arange(len(day)) - firsts[day]
        # Days differ in length. The short ones are padded with steps of no hours.
        price = np.repeat(signal.to_numpy()[firsts, None], step.max() + 1, axis=1)
        hours = np.zeros_like(price)
        price[day, step], hours[day, step] = signal, inputs.step_hours
        power, energy = (
            np.minimum.reduceat(_size(each, inputs), firsts) for each in (self.power, self.energy)
        )
        whole = np.isfinite(price.sum(axis=1) + power + energy)
        flows = np.full_like(price, np.nan)
        days = (price[whole], hours[whole], power[whole], energy[whole])
        flows[whole] = schedule(*days, self.round_trip_efficiency, impact)
        return pd.Series(flows[day, step], inputs.index, name=self.signal)


def _size(size: float | str, inputs: mosim.Inputs) -> np.ndarray:
    if not isinstance(size, str):
        return np.full(len(inputs.index), size, dtype=float)
    series = inputs.series(size)
    if (series < 0).any():
        raise mosim.MosimError(f"'{size}' is negative at {series.idxmin()}. Mend the data.")
    return series.to_numpy()


def _expected_price(inputs: mosim.Inputs) -> "pd.Series[float]":
    if "price_forecast" in inputs.columns:
        return inputs.series("price_forecast")
    days = [inputs.lagged("price", days) for days in range(1, _PRICE_DAYS + 1)]
    return pd.concat(days, axis=1).mean(axis=1)


@mosim.hookimpl
def mosim_extensions() -> list[type[mosim.Extension]]:
    return [Battery]

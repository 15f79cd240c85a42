"""Run-of-river and reservoir hydro."""

from typing import Literal

import pandas as pd

import mosim

_COLUMN = "hydro_generation"


class Hydro(mosim.Extension):
    """Offer hydro like a renewable, at a forecast of its generation times a fitted factor."""

    stage = "add"

    forecast: Literal["lasso", "latest"] = "lasso"
    """The paper's LASSO model, or the latest generation known."""
    refit_days: int = 28
    """Days between refits of the LASSO model."""

    def transform(
        self, stack: mosim.Stack, inputs: mosim.Inputs, parameters: mosim.Parameters
    ) -> mosim.Stack:
        generation = inputs.series(_COLUMN)
        if self.forecast == "lasso" and _COLUMN in inputs.columns:
            across = [inputs.lagged(_COLUMN, 1, hour=hour) for hour in range(24)]
            same_hour = [inputs.lagged(_COLUMN, days) for days in range(2, 15)]
            regressors = pd.concat([*across, *same_hour, inputs.calendar()], axis=1)
            generation = inputs.lasso_forecast(_COLUMN, regressors, refit_days=self.refit_days)
        factor = parameters.declare("hydro.capacity_factor", start=1, bounds=(1, 2), neutral=0)
        capacity = generation.clip(lower=0) * factor
        offer = mosim.Offer("hydro", capacity=capacity, low=-500, high=20, kind="renewable")
        return stack.add(offer)


@mosim.hookimpl
def mosim_extensions() -> list[type[mosim.Extension]]:
    return [Hydro]

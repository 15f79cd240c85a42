"""Trade with the neighbours, at a forecast volume."""

from typing import Literal

import pandas as pd

import mosim

_WEATHER = ("solar", "wind_onshore", "wind_offshore")
_FILL_DAYS = 14


class NetImport(mosim.Extension):
    """Offer a fitted share of forecast imports at the floor price. Exports add to demand."""

    stage = "add"

    forecast: Literal["lasso", "latest"] = "lasso"
    """The paper's LASSO model, or the latest net import known."""
    refit_days: int = 28
    """Days between refits of the LASSO model."""

    def transform(
        self, stack: mosim.Stack, inputs: mosim.Inputs, parameters: mosim.Parameters
    ) -> mosim.Stack:
        volume = inputs.series("net_import")
        if self.forecast == "lasso" and "net_import" in inputs.columns:
            regressors = _regressors(inputs)
            volume = inputs.lasso_forecast("net_import", regressors, refit_days=self.refit_days)
        factor = parameters.declare("net_import.capacity_factor", start=0, bounds=(0, 1), neutral=0)
        imports = mosim.Offer("net_import", capacity=volume.clip(lower=0) * factor, low=stack.floor)
        return stack.add(imports).add_demand("net_import", (-volume).clip(lower=0) * factor)


def _regressors(inputs: mosim.Inputs) -> pd.DataFrame:
    """Those of the paper's regressors that the data has."""
    home = [f"{name}_forecast" for name in ("load", *_WEATHER)]
    conventional = ("nuclear", "lignite", "coal", "gas", "oil", "other")
    endings = tuple(f"{name}_generation" for name in conventional)
    generation = sorted(name for name in inputs.columns if name.endswith(endings))
    return pd.concat(
        [
            *(inputs.series(name) for name in home if name in inputs),
            inputs.neighbour_forecasts(),
            *(inputs.lagged(name, 1, fill_days=_FILL_DAYS) for name in generation),
            *(inputs.lagged("net_import", days) for days in range(1, 15)),
            inputs.calendar(),
        ],
        axis=1,
    )


@mosim.hookimpl
def mosim_extensions() -> list[type[mosim.Extension]]:
    return [NetImport]

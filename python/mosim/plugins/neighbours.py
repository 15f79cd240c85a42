"""Exchange that follows the neighbours' weather and load."""

import mosim
from mosim.plugins._shapes import trailing_mean

_USUAL_DAYS = 28
_EXPORTS_RISE_WITH = {"load": 1, "solar": -1, "wind": -1}


class Neighbours(mosim.Extension):
    """Export more when the neighbours' load is high, and less when their wind and solar are."""

    stage = "add"

    def transform(
        self, stack: mosim.Stack, inputs: mosim.Inputs, parameters: mosim.Parameters
    ) -> mosim.Stack:
        forecasts = inputs.neighbour_forecasts()
        if not len(forecasts.columns):
            inputs.note(
                "The data has no neighbours' forecasts, such as 'fr_load_forecast', so the plugin "
                "'neighbours' does nothing."
            )
        for kind, sign in _EXPORTS_RISE_WITH.items():
            zones = forecasts.filter(like=f"_{kind}_")
            if len(zones.columns):
                # Each against its own recent mean, so that one that is absent only adds no news.
                usual = zones.apply(trailing_mean, args=(inputs, _USUAL_DAYS))
                excess = (sign * (zones - usual).sum(axis=1)).rename(f"neighbours' {kind}")
                share = parameters.declare(
                    f"neighbours.{kind}", start=0, bounds=(0, 0.6), neutral=0
                )
                exports = (share * excess).clip(lower=-stack.demand)
                stack = stack.add_demand("net_import", exports)
        return stack


@mosim.hookimpl
def mosim_extensions() -> list[type[mosim.Extension]]:
    return [Neighbours]

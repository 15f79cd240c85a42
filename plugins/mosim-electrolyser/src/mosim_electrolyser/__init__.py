"""Flexible demand for mosim: electrolysers."""

from typing import Annotated

from pydantic import Field, field_validator

import mosim

__all__ = ["Electrolyser"]

MOSIM_PLUGIN_API = 1

_Efficiency = Annotated[float, Field(gt=0, le=1)]


class Electrolyser(mosim.Extension):
    """Demand that buys power while it costs less than the hydrogen made from it is worth."""

    stage = "add"

    power: Annotated[float, Field(ge=0)] | str = Field(examples=[2_000])
    """MW that the fleet can draw: a number or a column."""
    hydrogen_price: float | str = Field(default="hydrogen_price", examples=[120])
    """EUR/MWh of hydrogen at its lower heating value (1 EUR/kg is 30): a number or a column."""
    efficiency: tuple[_Efficiency, _Efficiency] = (0.6, 0.7)
    """MWh of hydrogen from one of power, for the worst and the best plant."""
    variable_cost: float | str = 0.0
    """Other cost in EUR/MWh of power, such as water and grid fees: a number or a column."""
    name: str = "electrolyser"
    """The technology's name in the results and in its parameters."""

    @field_validator("efficiency")
    @classmethod
    def _worst_first(cls, pair: tuple[float, float]) -> tuple[float, float]:
        if pair[0] > pair[1]:
            raise ValueError("has the higher efficiency first. Write [worst, best].")
        return pair

    def transform(
        self, stack: mosim.Stack, inputs: mosim.Inputs, parameters: mosim.Parameters
    ) -> mosim.Stack:
        share = parameters.declare(f"{self.name}.participation", start=1, bounds=(0, 1), neutral=0)
        margin = parameters.declare(f"{self.name}.margin", start=0, bounds=(0, 50), unit="EUR/MWh")
        hydrogen, cost = inputs[self.hydrogen_price], inputs[self.variable_cost]
        low, high = (hydrogen * each - cost - margin for each in self.efficiency)
        capacity = inputs[self.power] * share
        return stack.add(
            mosim.Offer(self.name, capacity=capacity, low=low, high=high, kind="demand")
        )


@mosim.hookimpl
def mosim_extensions() -> list[type[mosim.Extension]]:
    return [Electrolyser]

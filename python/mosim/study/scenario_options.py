"""The `simulation` and `scenarios` sections of a study."""

from typing import Literal

from mosim._common.options import Options


class SimulationOptions(Options):
    """How `mosim simulate` clears the market."""

    inputs: Literal["auto", "forecast", "actual"] = "auto"
    """What was known at gate closure, or what then happened. `auto` takes the first if the data
    has a forecast of demand."""


class Scenario(Options):
    """Changes to the calibrated model."""

"""The built-in statistical models."""

from mosim._common.marker import hookimpl
from mosim.forecasting.benchmarks.boosting import GradientBoosting
from mosim.forecasting.benchmarks.naive import Naive
from mosim.model.forecaster import Forecaster


@hookimpl
def mosim_forecasters() -> list[type[Forecaster]]:
    return [Naive, GradientBoosting]

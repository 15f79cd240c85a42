"""The built-in statistical models."""

from mosim._common.marker import hookimpl
from mosim.forecasting.benchmarks.boosting import GradientBoosting
from mosim.forecasting.benchmarks.lasso import Lasso
from mosim.forecasting.benchmarks.lear import Lear
from mosim.forecasting.benchmarks.naive import Naive
from mosim.forecasting.benchmarks.neural_net import NeuralNet
from mosim.forecasting.benchmarks.trees import Xgboost, XgboostStrong
from mosim.model.forecaster import Forecaster


@hookimpl
def mosim_forecasters() -> list[type[Forecaster]]:
    return [Naive, Lasso, Lear, NeuralNet, Xgboost, XgboostStrong, GradientBoosting]

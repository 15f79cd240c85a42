"""Gradient-boosted trees on all that the merit order sees, and on past prices."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pydantic import Field

from mosim.forecasting.features import rich_features
from mosim.model.extension import Inputs
from mosim.model.forecaster import Forecaster


class GradientBoosting(Forecaster):
    """scikit-learn's boosted trees on fundamentals and past prices: the hybrid's default partner."""

    refit_days: int = Field(default=14, ge=1, le=3660)
    """Days between refits."""

    def features(self, inputs: Inputs) -> pd.DataFrame:
        return rich_features(inputs)

    def predict(
        self, train: pd.DataFrame, price: "pd.Series[float]", test: pd.DataFrame, seed: int
    ) -> ArrayLike:
        from sklearn.ensemble import HistGradientBoostingRegressor

        if len(train) < 100:
            return np.full(len(test), np.nan)
        columns = train.columns[train.nunique() > 1]
        model = HistGradientBoostingRegressor(loss="absolute_error", random_state=seed)
        return np.asarray(model.fit(train[columns], price).predict(test[columns]))

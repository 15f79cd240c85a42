"""XGBoost, on the paper's inputs and on all that the best merit order sees."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pydantic import Field

from mosim._common.errors import MosimError, missing_extra
from mosim.data.clock import Floats
from mosim.forecasting.benchmarks.expert import clock_hours, enough_history, expert_features
from mosim.model.extension import Inputs
from mosim.model.forecaster import Forecaster

_ROUNDS = 300
_SETTINGS = {
    "objective": "reg:absoluteerror",
    "eta": 0.06,
    "max_depth": 6,
    "colsample_bytree": 0.7,
    "subsample": 0.7,
    "max_bin": 64,
}


class Xgboost(Forecaster):
    """Boosted trees on the expert model's regressors and the time of day."""

    refit_days: int = Field(default=14, ge=1, le=3660)
    """Days between refits."""

    def check_installed(self) -> None:
        try:
            import xgboost  # noqa: F401
        except ImportError:
            raise missing_extra("xgboost", f"The model '{self.plugin_name}'") from None
        except ValueError as error:
            raise MosimError(f"xgboost is installed but does not load: {error}") from None

    def features(self, inputs: Inputs) -> pd.DataFrame:
        return expert_features(inputs).assign(hour=clock_hours(inputs.index))

    def predict(
        self, train: pd.DataFrame, price: "pd.Series[float]", test: pd.DataFrame, seed: int
    ) -> ArrayLike:
        if not enough_history(train.index):
            return np.full(len(test), np.nan)
        return _boost(train, np.asarray(price, float), test, _SETTINGS | {"seed": seed}, _ROUNDS)


def _boost(
    train: pd.DataFrame,
    target: Floats,
    test: pd.DataFrame,
    settings: dict[str, Any],
    rounds: int,
    weights: Floats | None = None,
) -> Floats:
    import xgboost

    # A column that is empty in training would still shift the trees' random choice of columns.
    columns = train.notna().any().to_numpy()
    past, wanted = (each.to_numpy(np.float32)[:, columns] for each in (train, test))
    data = xgboost.DMatrix(past, target, weight=weights, nthread=1)
    booster = xgboost.train(settings | {"nthread": 1}, data, rounds)
    return np.asarray(booster.inplace_predict(wanted), dtype=float)

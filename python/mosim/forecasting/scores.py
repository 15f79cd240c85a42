"""How good the forecasts were. All models are scored on the same steps."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Scores:
    metrics: dict[str, Any]
    """Goes into metrics.json. `models` holds each model's figures."""
    tables: dict[str, pd.DataFrame]
    """Go into the run folder as CSV files."""


def score(forecasts: pd.DataFrame, residual_load: "pd.Series[float] | None") -> Scores:
    """Score each column of `forecasts` against its column `price`. The index is local time."""
    whole = forecasts.dropna()
    errors = whole.drop(columns="price").sub(whole["price"], axis=0)
    models = {
        name: {
            "mae": float(error.abs().mean()),
            "rmse": float(np.sqrt((error**2).mean())),
            "bias": float(error.mean()),
        }
        for name, error in errors.items()
        if len(whole)
    }
    return Scores({"steps": len(whole), "models": models}, {})

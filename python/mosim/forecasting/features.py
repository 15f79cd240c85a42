"""Regressors for statistical models."""

import pandas as pd

from mosim.model.extension import Inputs


def rich_features(inputs: Inputs) -> pd.DataFrame:
    """All that the best merit order sees, and past prices."""
    columns = {f"price_{days}": inputs.lagged("price", days) for days in (1, 2, 7)}
    return pd.DataFrame(columns | {"residual_load": inputs.residual_load()})

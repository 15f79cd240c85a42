"""A user's own forecasts, to be scored beside the models."""

import pandas as pd

from mosim._common.errors import MosimError
from mosim.data.load import load_market
from mosim.data.options import DataOptions
from mosim.study.loading import plain
from mosim.study.session import Session


def read_own_forecasts(session: Session) -> pd.DataFrame:
    """Each column of the study's `own_forecasts`, on the market's steps in local time."""
    study, market = session.study, session.market
    taken = {"price", "merit_order", "hybrid", "classic"}
    taken |= {each.plugin_name for each in session.loaded.benchmarks}
    columns = {}
    for path in study.own_forecasts:
        minutes = market.resolution // pd.Timedelta(minutes=1)
        settings = {"path": path, "resolution": f"{minutes}min", "exclude": []}
        options = DataOptions.model_validate(plain(study.data) | settings)
        table = load_market(options, session.loaded.registry.readers).steps
        for name in table.columns.drop("price", errors="ignore"):
            if name in taken:
                raise MosimError(f"{path}: another model is already called '{name}'. Rename it.")
            taken.add(name)
            columns[name] = table[name].tz_convert(market.timezone)
    return pd.DataFrame(columns)

"""Everything observed in one market, on one time grid."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

Kind = Literal["auction", "forecast", "plan", "actual", "closing"]


@dataclass(frozen=True)
class Origin:
    """Where part of a market came from."""

    name: str
    sha256: str
    columns: tuple[str, ...]
    terms: str = ""


@dataclass(frozen=True)
class Market:
    """Observations as they are in hindsight. Models read them only through `Inputs`."""

    steps: pd.DataFrame
    """Floats on a gapless UTC grid named `time` that covers whole local days. NaN is a gap."""
    days: pd.DataFrame
    """Floats on sorted local days named `date`, without a zone. A value holds until the next."""
    timezone: str
    resolution: pd.Timedelta
    kinds: Mapping[str, Kind] = field(default_factory=dict)
    """When a column becomes known, where its name does not say."""
    origins: tuple[Origin, ...] = ()
    warnings: tuple[str, ...] = ()
    synthetic: bool = False

    @property
    def columns(self) -> list[str]:
        return [*self.steps.columns, *self.days.columns]

"""One table in mosim's names and units, as a reader or a source gives it."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Table:
    """Numbers in mosim's column names and units, with where they came from."""

    frame: pd.DataFrame
    """Float columns, NaN for a gap. The index is `time` (the zone-aware start of each interval)
    or `date` (local days without a zone, each row holding until the next)."""
    origin: str
    """The file or service, as messages should name it."""
    terms: str = ""
    """The licence or terms of use, with the credit that they ask for."""

"""The `data` section of a study."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from mosim._common.options import Options
from mosim.data.market import Kind


class DataOptions(Options):
    """Where the market data is and how to read it."""

    path: Path | list[Path] | None = None
    """A data set, a folder of raw downloads, a file, or a list of them."""
    timezone: str = "Europe/Berlin"
    """The market's time zone, which defines its days."""
    resolution: Literal["15min", "30min", "60min"] | None = None
    """The length of a step. By default the finest that `price` has."""
    exclude: list[str] = Field(default_factory=list)
    """Files to leave unread, as names or patterns such as `neighbour_*.csv`."""
    constants: dict[str, float] = Field(default_factory=dict)
    """Inputs that are one number throughout. A constant replaces a column of the same name."""
    known: dict[str, Kind] = Field(default_factory=dict)
    """When a column becomes known, where its name does not say."""
    max_gap_hours: float = Field(default=3, ge=0, le=168)
    """The last value is carried into a gap for this long."""
    long_gaps: Literal["error", "skip"] = "error"
    """What a longer gap does: stop the run, or leave its steps out of the loss and the scores."""
    stale_after_days: int = Field(default=7, ge=1)
    """A fuel or CO2 price older than this is named as stale."""

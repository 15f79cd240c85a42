"""What a command returns."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from mosim._common.files import exclusive
from mosim.study import folder as folders
from mosim.study.record import Record
from mosim.study.storage import load_record, to_files


class Result:
    """The tables and scores of a run. Times are the market's local time."""

    def __init__(self, record: Record) -> None:
        self._record = record

    @property
    def forecasts(self) -> pd.DataFrame:
        """The observed `price` and each model's forecast, in EUR/MWh."""
        return self.tables["forecasts"]

    @property
    def dispatch(self) -> pd.DataFrame:
        """MW of each technology, negative where it consumes, and `unserved` demand."""
        return self.tables["dispatch"]

    @property
    def parameters(self) -> pd.DataFrame:
        """The last fit's `value` of each parameter, with its start and bounds."""
        return self._record.parameters

    @property
    def metrics(self) -> dict[str, Any]:
        """The content of metrics.json."""
        return self._record.metrics

    @property
    def manifest(self) -> dict[str, Any]:
        """Versions, seed, data hashes, filled gaps and warnings."""
        return self._record.manifest

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table of the run folder, by the name of its file."""
        return self._record.tables

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write a run folder. A result already there moves to `earlier/`."""
        folders.require_free(Path(folder), [])
        with exclusive(Path(folder)):
            self._publish(Path(folder))

    def _publish(self, folder: Path) -> None:
        folders.publish(folder, to_files(self._record, None))


def load(folder: str | os.PathLike[str]) -> Result:
    """Open a run folder."""
    return Result(load_record(Path(folder)))

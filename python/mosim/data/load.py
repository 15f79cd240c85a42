"""From paths and frames to a market."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from mosim.data import align
from mosim.data.market import Market, Origin
from mosim.data.options import DataOptions, matches
from mosim.data.readers.base import Reader


def load_market(
    options: DataOptions, readers: Sequence[Reader], frames: Sequence[pd.DataFrame] = ()
) -> Market:
    """Read tables in mosim's own layout and join them on one grid."""
    paths = options.path if isinstance(options.path, list) else [options.path or Path()]
    tables, origins, synthetic = list(frames), [], False
    for path in [] if frames else paths:
        if (path / "dataset.json").is_file():
            synthetic = json.loads((path / "dataset.json").read_text()).get("synthetic", False)
        for file in sorted(path.glob("*.csv")) if path.is_dir() else [path]:
            if not any(matches(file.name, pattern) for pattern in options.exclude):
                table = pd.read_csv(file, index_col=0).astype(float)
                table.index = pd.to_datetime(table.index, format="ISO8601")
                tables.append(table)
                digest = hashlib.sha256(file.read_bytes()).hexdigest()
                origins.append(Origin(file.name, digest, tuple(table.columns)))
    timed = [table for table in tables if pd.DatetimeIndex(table.index).tz is not None]
    dated = [table for table in tables if pd.DatetimeIndex(table.index).tz is None]
    start, end = align.whole_days(
        min(t.index[0] for t in timed), max(t.index[-1] for t in timed), options.timezone
    )
    stamps = [align.Stamps.of(t.index, int(start.timestamp()), "") for t in timed]
    priced = [s for s, t in zip(stamps, timed, strict=True) if "price" in t] or stamps
    step = pd.Timedelta(options.resolution or f"{min(s.finest for s in priced)}s")
    grid = pd.date_range(start, end, freq=step, inclusive="left", name="time")
    steps = {}
    for stamp, table in zip(stamps, timed, strict=True):
        for name in table.columns:
            values = table[name].to_numpy()
            present = ~np.isnan(values)
            steps[name] = align.onto_grid(
                stamp.starts[present], stamp.lengths(present), values[present],
                step.seconds, len(grid), name,
            )  # fmt: skip
    empty = pd.DataFrame(index=pd.DatetimeIndex([]))
    days = pd.concat(dated or [empty], axis=1, sort=True).rename_axis("date")
    return Market(
        pd.DataFrame(steps, grid), days, options.timezone, step, options.known, tuple(origins),
        synthetic=synthetic,
    )  # fmt: skip

"""Any table with dates: mosim's own layout, and a user's with a mapping in the study."""

from dataclasses import replace

import pandas as pd

from mosim._common.errors import MosimError
from mosim.data import units
from mosim.data.options import DataOptions
from mosim.data.readers.build import Export, Meaning, build
from mosim.data.readers.header import name_and_unit
from mosim.data.readers.sheet import Column, Sheet


def read_generic(sheet: Sheet, options: DataOptions) -> Export:
    unnamed = []

    def namer(column: Column) -> Meaning | None:
        name, unit = name_and_unit(column.header)
        if not name and any(column.cells()):
            unnamed.append(f"{sheet.origin}: a column without a header is not read.")
        return Meaning(name, unit) if name and name not in ("time", "date") else None

    table = build(sheet, options, namer)
    frame, notes = table.frame, [*table.notes, *unnamed[:1]]
    if frame.index.name != "date":
        return replace(table, notes=tuple(notes))
    if "price" in frame:
        raise MosimError(
            f"{sheet.origin}: 'price' is the power price of each hour or quarter-hour, but this "
            "table has a row a day. If it is a fuel's, name it with data.columns, as in "
            "{Price: gas_price}, and give its unit with data.units."
        )
    month_starts = bool(pd.DatetimeIndex(frame.index).is_month_start.all())
    fuels = any(map(units.is_fuel_price, frame.columns))
    if options.monthly_means is None and month_starts and fuels and len(frame) > 2:
        notes.append(
            f"{sheet.origin}: each row counts from the first of its month. If it is that month's "
            "mean, set data.monthly_means to true, or forecasts will see the future."
        )
    return replace(table, publisher="other" if options.monthly_means else "", notes=tuple(notes))

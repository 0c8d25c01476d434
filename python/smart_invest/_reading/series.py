"""One hourly series from a clean table or an array."""

import numpy as np
import pandas as pd

from smart_invest._reading.source import Reading, SeriesSource
from smart_invest._reading.tables import Tables


def read_series(name: str, source: SeriesSource, tables: Tables) -> Reading:
    if source.file is None:
        return Reading(np.array(source.values, dtype=float))
    table = tables.get(source.file)
    forecast = source.forecast_column
    return Reading(
        table[source.column].to_numpy(float),
        table[forecast].to_numpy(float) if forecast else None,
        pd.Timestamp(table.iloc[0, 0]).to_pydatetime(),
        source.column,
    )

"""Users' files to arrays: hourly series, fleets and forecast tables.

What is ambiguous is settled from the whole column or refused with an InputError. Nothing here
emits a warning: each result carries its own. A series passes through these steps:

1. `parsed_files` turns a file into a `Table` of cells, through `text`, `workbooks` or `parquet`.
   `layout` finds the header and the data among the rows.
2. `time_columns` and `values` choose the columns, and `numbers` reads the values.
3. `times` gives each row its instant in UTC. It asks `stamps` for the spelling, `labels` for which
   end of its period a time is, and `zones` and `clock_changes` for the offset.
4. `hours` averages the rows to hours, and `gaps` fills what is missing. A table without dates
   goes through `undated` in place of `times` and `hours`.
5. `align` puts all the series on the same hours.
"""

from smart_invest._data.reading.align import Aligned, align
from smart_invest._data.reading.fleet import FLEET_COLUMNS, Fleet, FleetColumn, read_fleet
from smart_invest._data.reading.forecast_table import read_forecast_table
from smart_invest._data.reading.joined import read_joined
from smart_invest._data.reading.parsed_files import ParsedFiles
from smart_invest._data.reading.series import read_series
from smart_invest._data.reading.source import Reading, SeriesSource

__all__ = [
    "FLEET_COLUMNS",
    "Aligned",
    "Fleet",
    "FleetColumn",
    "ParsedFiles",
    "Reading",
    "SeriesSource",
    "align",
    "read_fleet",
    "read_forecast_table",
    "read_joined",
    "read_series",
]

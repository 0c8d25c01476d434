"""Users' files to arrays: hourly series, fleets and forecast tables.

What is ambiguous is settled from the whole column or refused with an InputError. Nothing here
emits a warning: each result carries its own.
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

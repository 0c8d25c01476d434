"""Users' files to arrays: hourly series, fleets and forecast tables.

What is ambiguous is settled from the whole column or refused with an InputError. Nothing here
emits a warning: each result carries its own.
"""

from smart_invest._reading.align import Aligned, align
from smart_invest._reading.files import read_forecast_table
from smart_invest._reading.fleet import Fleet, read_fleet
from smart_invest._reading.series import read_series
from smart_invest._reading.source import Reading, SeriesSource
from smart_invest._reading.tables import Tables

__all__ = [
    "Aligned",
    "Fleet",
    "Reading",
    "SeriesSource",
    "Tables",
    "align",
    "read_fleet",
    "read_forecast_table",
    "read_series",
]

"""Reads the files and arrays that a scenario names, each once."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from smart_invest._data import reading, synthetic
from smart_invest._data.units import SeriesUnit
from smart_invest._errors import InputError
from smart_invest._scenario import READING_KEYS, Data, Settings, StackSpec, dotted
from smart_invest._scenario.arrays.cache import Cache
from smart_invest._types import Floats

T = TypeVar("T")


class Sources:
    """A cache's view of the files, for the time it takes to build one Problem."""

    def __init__(self, cache: Cache) -> None:
        self._cache = cache
        self._tables = reading.ParsedFiles()

    def forget_tables(self) -> None:
        """Frees the parsed files. What was taken from them stays."""
        self._tables = reading.ParsedFiles()

    def series(self, name: str, unit: SeriesUnit, settings: Settings, year: int) -> reading.Reading:
        spec = settings.series[name]
        column = None if spec.forecast_files else spec.forecast_column
        keys = _reading_keys(name, unit, settings) | {"forecast_column": column}
        return self._series(dotted("series", name), spec.origin(year), keys)

    def forecast_column(
        self, name: str, unit: SeriesUnit, settings: Settings, year: int
    ) -> reading.Reading:
        """A day-ahead forecast in a table of its own, which is read as the series' is."""
        spec, keys = settings.series[name], _reading_keys(name, unit, settings)
        origin = spec.forecast_origin(year)
        keys |= {"column": spec.forecast_column, "is_borrowed": True}
        keys["sheet"] = spec.sheet if origin == spec.origin(year) else None
        return self._series(dotted("series", name, "forecast"), origin, keys)

    def _series(
        self, place: str, origin: str | list[str] | Data | None, keys: dict[str, Any]
    ) -> reading.Reading:
        def read() -> reading.Reading:
            if isinstance(origin, list):
                files = [Path(each) for each in origin]
                return reading.read_joined(place, reading.SeriesSource(**keys), files, self._tables)
            if isinstance(origin, Data):
                source = reading.SeriesSource(values=origin.content.copy(), **keys)
            else:
                source = reading.SeriesSource(file=Path(str(origin)), **keys)
            return reading.read_series(place, source, self._tables)

        return self._once(place, (origin, keys), read)

    def forecast_table(self, name: str, origin: str | Data) -> Floats:
        if isinstance(origin, Data):
            return np.asarray(origin.content)
        place = dotted("series", name, "forecast")
        return self._once(place, origin, lambda: reading.read_forecast_table(Path(origin)))

    def fleet(
        self, name: str, spec: StackSpec, fuels: Mapping[str, float], outage_columns: list[str]
    ) -> reading.Fleet:
        def read() -> reading.Fleet:
            if spec.synthetic is not None:
                return self._synthetic_fleet(spec.synthetic, fuels)
            return reading.read_fleet(
                Path(str(spec.file)),
                spec.where or {},
                fuels,
                self._tables,
                sheet=spec.sheet,
                decimal=spec.decimal,
                outage_columns=outage_columns,
                columns=spec.fleet_columns,
                year=spec.year,
            )

        how = (spec.model_copy(update={"bands": 1}), fuels, outage_columns)
        return self._once(dotted("tech", name, "stack"), how, read)

    def _synthetic_fleet(self, kind: str, fuels: Mapping[str, float]) -> reading.Fleet:
        prices = {fuel.casefold(): price for fuel, price in fuels.items()}
        classes = self._once("the synthetic fleet", prices, lambda: synthetic.fleet(prices))
        given = (fuel for fuel in fuels if fuel.casefold() in synthetic.FUELS)
        return reading.Fleet(classes[kind], frozenset((*synthetic.FUELS, *given)))

    def _once(self, place: str, how: object, read: Callable[[], T]) -> T:
        try:
            return self._cache.read.get(repr((place, how)), read)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None


def _reading_keys(name: str, unit: SeriesUnit, settings: Settings) -> dict[str, Any]:
    keys = {key: getattr(settings.series[name], key) for key in (*READING_KEYS, "scale", "add")}
    keys |= {"unit": unit, "is_smooth": settings.is_smooth(name)}
    return {key: value for key, value in keys.items() if value is not None}

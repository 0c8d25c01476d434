"""A weather year: the series that a scenario uses, on the same hours."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from smart_invest import _core
from smart_invest._data import synthetic
from smart_invest._data.reading import Aligned, Reading, align
from smart_invest._data.units import SeriesUnit
from smart_invest._scenario import Refusal, SeriesSpec, Settings, dotted
from smart_invest._scenario.arrays.series import out_of_range
from smart_invest._scenario.arrays.sources import Sources
from smart_invest._scenario.arrays.span import within_span
from smart_invest._types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Year:
    """The values of a synthetic series are those of the scenario's own seed."""

    readings: dict[str, Reading]
    aligned: Aligned
    forecast_tables: dict[str, Floats]  # (aligned hours, horizon)
    synthetic: dict[str, tuple[SeriesSpec, SeriesUnit]]
    first_load: str

    def actuals(self, seed: int) -> dict[str, Floats]:
        generated = {
            name: _generated(spec, seed)[self.aligned.rows[name]].clip(unit.least, unit.most)
            for name, (spec, unit) in self.synthetic.items()
        }
        return self.aligned.values | generated

    @cached_property
    def local_hours(self) -> Ints:
        """For each hour of the run, the hours since 1970 in the load's zone.

        A load without times is taken to begin at midnight on 1 January.
        """
        load, rows = self.readings[self.first_load], self.aligned.rows[self.first_load]
        return load.clock.local_hours(load.start, len(load.values))[rows] if load.start else rows

    @property
    def warnings(self) -> list[str]:
        found = [warning for each in self.readings.values() for warning in each.warnings]
        if 0 < len(self.synthetic) < len(self.readings):
            names = " and ".join(dotted("series", name) for name in self.synthetic)
            found.append(
                f"Your series are mixed with synthetic ones ({names}), which are PJM-like, on US "
                "Eastern time, and share no weather with yours. Give each a file to replace it."
            )
        return [*found, *self.aligned.warnings]


def read_year(settings: Settings, year: int, sources: Sources) -> Year:
    """Weather year `year`, counted from 1."""
    specs, units = settings.used_series, settings.series_units
    generated = {name: (spec, units[name]) for name, spec in specs.items() if spec.synthetic}
    readings = {
        name: _synthetic_reading(name, spec, units[name], settings.seed)
        if name in generated
        else sources.series(name, units[name], settings, year)
        for name, spec in specs.items()
    }
    # A forecast in a table of its own is aligned as one more series.
    apart = {
        f"{name}.forecast": name
        for name, spec in specs.items()
        if spec.forecast_column and spec.forecast_files
    }
    readings |= {
        key: sources.forecast_column(name, units[name], settings, year)
        for key, name in apart.items()
    }
    load = settings.first_load
    by_calendar = _by_calendar(specs | {key: specs[name] for key, name in apart.items()}, load)
    aligned = align(readings, by_calendar, load)
    aligned = replace(
        aligned,
        values={name: aligned.values[name] for name in specs},
        forecasts={name: aligned.forecasts[name] for name in specs}
        | {name: aligned.values[key] for key, name in apart.items()},
    )
    if settings.span:
        local_hours = Year(readings, aligned, {}, generated, load).local_hours
        aligned = within_span(
            aligned, local_hours, settings.span, in_any_year=settings.weather_years > 1
        )
    tables, ranges = {}, settings.series_ranges
    for name, spec in specs.items():
        if (origin := spec.forecast_origin(year)) is not None and not spec.forecast_column:
            table = spec.scaled(sources.forecast_table(name, origin))
            horizon_h = settings.operation.horizon_h
            _check_table(name, ranges[name], table, len(readings[name].values), horizon_h)
            tables[name] = table[aligned.rows[name], :horizon_h]
    return Year(readings, aligned, tables, generated, load)


def _synthetic_reading(name: str, spec: SeriesSpec, unit: SeriesUnit, seed: int) -> Reading:
    values = _generated(spec, seed)
    if values.min() < unit.least or values.max() > unit.most:
        raise Refusal(
            f"runs from {values.min():.4g} to {values.max():.4g} once `scale` and `add` are "
            f"applied. They must leave {unit.wanted}.",
            *("series", name),
        )
    return Reading(values, start=synthetic.START, clock=synthetic.CLOCK)


def _generated(spec: SeriesSpec, seed: int) -> Floats:
    return spec.scaled(_synthetic_weather(seed)[str(spec.synthetic)])


@lru_cache(maxsize=4)
def _synthetic_weather(seed: int) -> dict[str, Floats]:
    weather = synthetic.weather(seed) | {"inflow": synthetic.inflow()}
    for values in weather.values():
        values.flags.writeable = False
    return weather


def _by_calendar(specs: dict[str, SeriesSpec], load: str) -> set[str]:
    """A synthetic year has dates but is no real year, so it meets real ones by calendar."""
    load_is_synthetic = specs[load].synthetic is not None
    return {
        name
        for name, spec in specs.items()
        if spec.align == "calendar" or (spec.synthetic is not None) != load_is_synthetic
    }


def _check_table(
    name: str, allowed: _core.Range, table: Floats, hours: int, horizon_h: int
) -> None:
    key = ("series", name, "forecast")
    if len(table) != hours or table.shape[1] < horizon_h:
        raise Refusal(
            f"has the shape {table.shape}. Give ({hours}, {horizon_h}) or wider: a row for each "
            "hour of the series, and a column for each lead up to operation.horizon_h.",
            *key,
        )
    if fault := out_of_range(table[:, :horizon_h], allowed):
        raise Refusal(f"{fault} A table is not divided by divide_by.", *key)

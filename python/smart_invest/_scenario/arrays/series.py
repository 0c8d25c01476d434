"""A series with its unit and its kind of forecast."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from smart_invest import _core
from smart_invest._data import forecasts
from smart_invest._data.units import SeriesUnit
from smart_invest._scenario.arrays.cache import Memo
from smart_invest._scenario.keys import dotted, shown
from smart_invest._scenario.series import ForecastSpec, SeriesSpec
from smart_invest._scenario.settings import Settings
from smart_invest._types import Floats

_LISTED = 3
_RMSE_BASIS = {"load": "mean load", "wind": "capacity", "solar": "capacity in daylight"}


@dataclass(frozen=True)
class Forecast:
    """How a series is forecast. `kind` and `rmse` matter only if it is sampled."""

    method: Literal["perfect", "persistence", "column", "table", "sampled", "lasting"]
    description: str
    kind: forecasts.Kind = "wind"
    rmse: float = 0.0
    fading: tuple[float, float, float] | None = None  # of a column: fade_h, and the series' range
    is_default: bool = False  # whether `rmse` was left unstated

    def size_bytes(self, hours: int, horizon_h: int) -> int:
        """About what the core's Series and the actuals take."""
        leads = horizon_h if self.method in ("table", "sampled") else 1
        return 8 * hours * (leads + 2)


LASTING = Forecast("lasting", "outages are expected to last")


@dataclass(frozen=True, eq=False)
class Series:
    """One series of one member, in plain arrays. `given` is its column or table of forecasts."""

    name: str
    actual: Floats
    forecast: Forecast
    given: Floats | None
    seed: int

    def given_to_core(self) -> _core.Series:
        """For a series that is not sampled."""
        actual, how = self.actual, self.forecast
        if how.method == "perfect":
            return _core.Series.perfect(actual)
        if how.method == "persistence":
            return _core.Series.persistence(actual)
        if how.method == "lasting":
            return _core.Series.lasting(actual)
        assert self.given is not None
        if how.fading:
            return _core.Series.fading(actual, self.given, *how.fading)
        made_by = _core.Series.table if how.method == "table" else _core.Series.day_ahead
        return made_by(actual, self.given)

    def sampled(self, horizon_h: int) -> Floats:
        kind, rmse = self.forecast.kind, self.forecast.rmse
        floor = _floor(self.actual)
        if self.forecast.is_default:  # synthetic weather differs from one sample to the next
            rmse = min(rmse, forecasts.default_rmse(self.actual - floor, kind))
        table = forecasts.sample(
            self.actual - floor,
            kind=kind,
            rmse=rmse,
            horizon_h=horizon_h,
            seed=self.seed,
            name=self.name,
        )
        table += floor
        return table


def _floor(actual: Floats) -> float:
    """Prices that go below 0 are sampled as their height above the lowest."""
    return min(float(actual.min()), 0)


def for_core(
    series: Mapping[str, Series], settings: Settings, memo: Memo
) -> dict[str, _core.Series]:
    """`memo` shares the tables that have to be drawn."""
    horizon_h, correlation = settings.operation.horizon_h, settings.forecast_correlation
    ranges, units = settings.series_ranges, settings.series_units
    made = {
        n: each.given_to_core() for n, each in series.items() if each.forecast.method != "sampled"
    }
    for names in sampled_together({name: each.forecast for name, each in series.items()}, settings):
        group = [series[name] for name in names]
        drawn = [
            (s.name, s.forecast, s.seed, hashlib.sha256(s.actual.tobytes()).digest()) for s in group
        ]
        size_bytes = sum(each.forecast.size_bytes(len(each.actual), horizon_h) for each in group)
        unit, most = units[names[0]], [ranges[name].high for name in names]
        draw = partial(_drawn, group, horizon_h, correlation or 0, unit, most)
        made |= memo.get((*drawn, horizon_h, correlation, *most), draw, size_bytes)
    return {name: made[name] for name in series}


def sampled_together(by_name: Mapping[str, Forecast], settings: Settings) -> list[list[str]]:
    """The sampled series, in groups whose errors are correlated: loads, winds, and solars."""
    groups, units = defaultdict(list), settings.series_units
    for name, how in by_name.items():
        if how.method == "sampled":
            is_joint = settings.forecast_correlation is not None and settings.is_smooth(name)
            kind = how.kind, units[name]
            groups[kind if is_joint and how.rmse else name].append(name)
    return list(groups.values())


def _drawn(
    group: Sequence[Series],
    horizon_h: int,
    correlation: float,
    unit: SeriesUnit,
    most: Sequence[float],
) -> dict[str, _core.Series]:
    """`most` is the largest forecast that the core takes for each series."""
    tables = [each.sampled(horizon_h) for each in group]
    if len(group) > 1:
        forecasts.correlate(tables, correlation, unit.most, solar=group[0].forecast.kind == "solar")
    return {
        each.name: _core.Series.table(each.actual, table.clip(max=high, out=table))
        for each, table, high in zip(group, tables, most, strict=True)
    }


def by_key(series: Mapping[str, _core.Series], settings: Settings) -> dict[str, _core.Series]:
    """As the core takes them: under each key that uses them, and not under their own names."""
    return {key: series[name] for key, name in settings.series_by_key.items()}


def forecast(spec: SeriesSpec, unit: SeriesUnit, actuals: Sequence[Floats]) -> Forecast:
    """`actuals` are those of each weather year."""
    given = spec.forecast
    if given == "perfect":
        return Forecast("perfect", "perfect")
    if given == "persistence":
        return Forecast("persistence", "persistence")
    if isinstance(given, ForecastSpec) and given.column is not None:
        description = f"day-ahead, from the column {given.column}"
        if given.fade_h is None:
            return Forecast("column", description)
        description += f", with its present error fading over {given.fade_h:g} h"
        return Forecast("column", description, fading=(given.fade_h, unit.least, unit.most))
    if spec.forecast_files is not None:
        return Forecast("table", "from a table of forecasts by lead")
    kind, rmse = (None, None) if isinstance(given, str) else (given.kind, given.rmse)
    if kind is None and spec.synthetic != "inflow":
        kind = spec.synthetic
    kind = kind or (forecasts.guess_kind(actuals[0]) if unit is SeriesUnit.SHARE else "load")
    is_default = rmse is None
    if rmse is None:
        rmse = min(forecasts.default_rmse(each - _floor(each), kind) for each in actuals)
    description = f"sampled as {kind}, RMSE {rmse:.1%} of {_RMSE_BASIS[kind]} at 24 h"
    return Forecast("sampled", description, kind, rmse, is_default=is_default)


def scaled_down(by_name: Mapping[str, Forecast]) -> list[str]:
    """A warning about the series whose default error was out of reach, if there are any."""
    listed = [
        f"{dotted('series', name)} to {how.rmse:.2g} from {forecasts.DEFAULT_RMSE[how.kind]:g}"
        for name, how in by_name.items()
        if how.is_default and how.rmse < forecasts.DEFAULT_RMSE[how.kind]
    ]
    more = f", and {len(listed) - _LISTED} more" * (len(listed) > _LISTED)
    return [
        "The default forecast error is more than some series vary, so their rmse is scaled down: "
        f"{', '.join(listed[:_LISTED])}{more}. To choose it, set forecast = {{ rmse = … }}."
    ] * bool(listed)


def out_of_range(values: Floats, allowed: _core.Range) -> str | None:
    """What is wrong with a series' forecasts, if anything, in words that follow its name."""
    if (position := allowed.first_outside(values)) is None:
        return None
    index = list(map(int, np.unravel_index(position, values.shape)))
    return f"has {shown(float(values.flat[position]))} at index {index}. Give {allowed.wanted}."

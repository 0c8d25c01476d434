"""Put several series on the same hours."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from smart_invest._data.reading.gaps import runs_of
from smart_invest._data.reading.source import Reading
from smart_invest._errors import InputError
from smart_invest._types import Floats, Ints

_COMMON_YEAR_H = 8760
_LEAP_DAY_START_H = (31 + 28) * 24


@dataclass(frozen=True, eq=False)
class Aligned:
    """`values[name]` is `readings[name].values[rows[name]]`, and likewise the forecasts."""

    start: datetime | None
    hours: int
    values: dict[str, Floats]
    forecasts: dict[str, Floats | None]
    rows: dict[str, Ints]
    notes: tuple[str, ...]  # how series were paired, for `check`
    warnings: tuple[str, ...]  # hours that were left out


def align(
    readings: Mapping[str, Reading], by_calendar: Collection[str] = (), load: str = "load"
) -> Aligned:
    """The hours that all series have, on the clock of the one named `load`.

    Series with times pair by instant, or by date and hour if named in `by_calendar`. Those
    without pair row by row.
    """
    by_calendar = {*by_calendar, *(name for name, each in readings.items() if each.is_typical)}
    lead = _leading_series(readings, by_calendar, load)
    by_calendar = set(readings if load in by_calendar else by_calendar) - {lead}
    rows = {name: _rows_at(name, lead, readings, name in by_calendar) for name in readings}
    first, end = _common_run(rows, readings, by_calendar)
    rows = {name: taken[first:end] for name, taken in rows.items()}
    start = readings[lead].start
    if start is not None:
        start += timedelta(hours=first)
    return Aligned(
        start=start,
        hours=end - first,
        values={name: each.values[rows[name]] for name, each in readings.items()},
        forecasts={
            name: None if each.forecast is None else each.forecast[rows[name]]
            for name, each in readings.items()
        },
        rows=rows,
        notes=_pairing_notes(lead, readings, by_calendar),
        warnings=_zone_warnings(readings)
        + _overlap_warnings(start, end - first, readings, by_calendar),
    )


def _leading_series(
    readings: Mapping[str, Reading], by_calendar: Collection[str], load: str
) -> str:
    """The load, unless it has no times and another series has."""
    names = sorted(readings, key=lambda name: (name != load, name in by_calendar))
    return next((name for name in names if readings[name].start is not None), names[0])


def _rows_at(name: str, lead: str, readings: Mapping[str, Reading], by_calendar: bool) -> Ints:
    """The row of series `name` for each hour of the leading series, or -1."""
    own, other = readings[name], readings[lead]
    count, hours = len(own.values), len(other.values)
    if own.start is None or other.start is None:
        longer = own if count > hours else other
        if abs(count - hours) == 1 and longer.spare_row:
            raise InputError(
                f"series.{name} has {count:,} rows, but series.{lead} has {hours:,}. "
                f"{longer.spare_row}"
            )
        return _rows_by_position(name, count, lead, hours, by_calendar)
    if by_calendar:
        return _rows_by_calendar(_start(own, other), count, _start(other, own), hours)
    shift, remainder = divmod(other.start - own.start, timedelta(hours=1))
    if remainder:
        raise InputError(
            f"The hours of series.{name} start at minute {own.start.minute} in UTC and those of "
            f"series.{lead} at minute {other.start.minute}. Check the timezone of each."
        )
    rows = np.arange(hours, dtype=np.int64) + shift
    return np.where((rows >= 0) & (rows < count), rows, -1)


def _start(own: Reading, other: Reading) -> datetime:
    """A typical year that names no zone keeps the standard time of the series that it meets."""
    assert own.start is not None
    assert other.start is not None
    if not (own.is_typical and own.assumes_utc):
        return own.start
    seasons = (other.start + timedelta(days=days) for days in (0, 91, 182, 273))
    return own.start - min(map(other.clock.offset, seasons))


def _rows_by_position(name: str, count: int, lead: str, hours: int, by_calendar: bool) -> Ints:
    rows = np.arange(hours, dtype=np.int64)
    if count == hours:
        return rows
    differ_by_leap_day = {count, hours} == {_COMMON_YEAR_H, _COMMON_YEAR_H + 24}
    if differ_by_leap_day and by_calendar:
        return np.where(rows < _LEAP_DAY_START_H, rows, rows + count - hours)
    fix = f', or set series.{name}.align = "calendar" if both start on 1 January'
    raise InputError(
        f"series.{name} has {count} values and no times, but series.{lead} has {hours} hours. "
        "A series without times is paired row by row: give them the same length, or add times"
        f"{fix if differ_by_leap_day else ''}."
    )


def _rows_by_calendar(start: datetime, count: int, lead_start: datetime, hours: int) -> Ints:
    """Pair equal dates and hours of UTC. The shift in years that pairs the most goes first."""
    wanted = np.datetime64(lead_start.replace(tzinfo=None), "h") + np.arange(hours)
    months = wanted.astype("datetime64[M]")
    into_month = wanted - months
    first = np.datetime64(start.replace(tzinfo=None), "h")
    nearest = start.year - lead_start.year
    candidates = []
    for years in range(
        nearest - hours // _COMMON_YEAR_H - 1, nearest + count // _COMMON_YEAR_H + 2
    ):
        moved = months + 12 * years + into_month
        lacks_leap_day = moved >= months + 12 * years + 1
        rows = (moved - first).astype(np.int64) - 24 * lacks_leap_day
        candidates.append(np.where((rows >= 0) & (rows < count), rows, -1))
    taken = np.full(hours, -1, dtype=np.int64)
    for rows in sorted(candidates, key=lambda rows: -np.count_nonzero(rows >= 0)):
        taken = np.where(taken < 0, rows, taken)
    return taken


def _common_run(
    rows: Mapping[str, Ints], readings: Mapping[str, Reading], by_calendar: Collection[str]
) -> tuple[int, int]:
    """The longest stretch of hours for which every series has a row."""
    common = np.all([taken >= 0 for taken in rows.values()], axis=0)
    runs = runs_of(common)
    if len(runs):
        first, end = runs[np.argmax(runs[:, 1] - runs[:, 0])]
        return int(first), int(end)
    name = min(rows, key=lambda name: np.count_nonzero(rows[name] >= 0))
    if name in by_calendar:
        raise InputError(
            f"series.{name} is paired by calendar position (date and hour), but there is no "
            f"overlap: {_spans(readings)}. Give series that cover the same part of the year."
        )
    raise InputError(
        f"The series have no hour in common, so there is no overlap: {_spans(readings)}. To pair "
        f"different years by calendar position (date and hour), set series.{name}.align = "
        '"calendar"; both must then cover the same part of the year.'
    )


def _pairing_notes(
    lead: str, readings: Mapping[str, Reading], by_calendar: Collection[str]
) -> tuple[str, ...]:
    notes = []
    for name, each in readings.items():
        if name != lead and each.start is None:
            notes.append(f"series.{name} has no times: paired with series.{lead} row by row.")
        elif name in by_calendar:
            notes.append(f"series.{name} is paired with series.{lead} by calendar position.")
    return tuple(notes)


def _zone_warnings(readings: Mapping[str, Reading]) -> tuple[str, ...]:
    """Times that all name no zone agree with one another. Beside a known zone they may not."""
    known = [name for name, each in readings.items() if each.zone and not each.assumes_utc]
    return tuple(
        f"The times of series.{name} name no zone and are taken as "
        f"{'the standard time of the load' if each.is_typical else 'UTC'}, but the zone of "
        f"series.{known[0]} is known. If that is wrong, the two are hours apart. Set "
        f"series.{name.removesuffix('.forecast')}.timezone."
        for name, each in readings.items()
        if known and each.assumes_utc
    )


def _overlap_warnings(
    start: datetime | None,
    hours: int,
    readings: Mapping[str, Reading],
    by_calendar: Collection[str],
) -> tuple[str, ...]:
    cut = any(
        len(each.values) > hours for name, each in readings.items() if name not in by_calendar
    )
    if start is None or not cut:
        return ()
    return (
        f"The series cover different spans, so only their overlap is used: {hours} hours, "
        f"{_span(start, hours)}. {_spans(readings)}.",
    )


def _spans(readings: Mapping[str, Reading]) -> str:
    return "; ".join(
        f"series.{name} covers {_span(each.start, len(each.values))}"
        for name, each in readings.items()
        if each.start is not None
    )


def _span(start: datetime, hours: int) -> str:
    return f"{start:%Y-%m-%d %H:%M} to {start + timedelta(hours=hours - 1):%Y-%m-%d %H:%M} UTC"

"""The instant of each row, from its time on the wall clock and its zone."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, timezone, tzinfo
from itertools import repeat

import numpy as np

from smart_invest._data.clock import Clock
from smart_invest._data.reading import zones
from smart_invest._data.reading.cells import fold, show, words
from smart_invest._data.reading.clock_changes import Placed, place
from smart_invest._data.reading.labels import labelled
from smart_invest._data.reading.periods import check_full_days
from smart_invest._data.reading.source import Label, Remarks, SeriesSource
from smart_invest._data.reading.stamps import HOUR_S, Stamps, read_stamps
from smart_invest._data.reading.table import Table
from smart_invest._data.reading.time_columns import TimeColumns, time_texts
from smart_invest._data.reading.typical_year import in_one_year, is_spliced
from smart_invest._errors import InputError
from smart_invest._types import Flags, Ints

_MAX_DISTINCT_OFFSETS = 4
# These headers mark EIA's and PJM's downloads, whose dates have the month first.
_AMERICAN_HEADERS = frozenset(["balancing authority", "ba code", "datetime_beginning_ept"])


@dataclass(frozen=True, eq=False)
class Times:
    utc: Ints  # seconds since 1970
    exists: Flags  # false for rows at a time that the clock skips
    phase: int  # seconds past the UTC hour at which local hours begin
    texts: list[str]
    label: Label
    zone: str | None  # None if UTC is only assumed
    clock: Clock
    is_typical: bool  # the dates are of no real year
    has_hours: bool  # and not dates alone


def read_times(
    table: Table,
    columns: TimeColumns,
    kinds: dict[int, str],
    source: SeriesSource,
    has_value: Flags,
    remarks: Remarks,
) -> Times:
    texts = time_texts(table, columns)
    american = not _AMERICAN_HEADERS.isdisjoint(map(fold, table.names))
    stamps = _with_clock_fixes(
        read_stamps(texts, source.day_first, american, table.place), table, remarks
    )
    if is_typical := columns.lacks_year(table) or is_spliced(stamps):
        stamps = in_one_year(stamps)
        why = (
            "names no year" if columns.lacks_year(table) else "takes its months from several years"
        )
        remarks.notes.append(
            f"{table.origin} {why}, so it is read as one typical year, dated "
            f"{np.datetime64(int(stamps.day[0]), 'D').astype('datetime64[Y]')}."
        )
    stamps, label = labelled(table, columns, kinds, stamps, source, remarks)
    rows = _Rows(table, texts, stamps, label == "end", has_value)
    offset, stated = _stated_offsets(rows, source)
    exists = np.ones(len(table), dtype=bool)
    zone: str | None = _stated_zone_in_words(stamps)
    if not stated.all():
        name = _zone_name(rows, columns, source, remarks)
        if name is None and "period" in (kinds.get(i) for i in columns.used):
            check_full_days(stamps, table)
        if is_typical and name is not None:
            name = _without_summer_time(name, table, remarks)
        placed, zone = _place_in_zone(rows, name)
        offset, exists = np.where(stated, offset, placed.offset), stated | ~placed.skipped
        _check_skipped(rows, exists, zone, remarks)
        if zone is None and stated.any():
            raise InputError(
                f"{rows.quote(int(stated.argmin()))}, with no zone, though other rows have one. "
                "Set `timezone`."
            )
        if (placed.repeated & ~stated).any() and _is_shuffled(stamps.wall):
            remarks.warnings.append(
                f"{rows.quote(int(placed.repeated.argmax()))}, which the clock passes twice. The "
                "rows are in no order, so the two were taken in the order of the file."
            )
    utc = stamps.wall - offset
    phase = int(-offset[exists.argmax()] % HOUR_S) if (utc % HOUR_S).any() else 0
    clock = _clock(table, source, utc, offset, exists)
    return Times(
        utc, exists, phase, texts, label, zone, clock, is_typical, bool(stamps.second.any())
    )


def _without_summer_time(name: str, table: Table, remarks: Remarks) -> str:
    """A typical year has no dates on which the clock changes."""
    zone = zones.given_zone(name)
    standard = zones.standard_time(zone)
    if not isinstance(zone, timezone):
        remarks.warnings.append(
            f"{table.origin} is of no real year, so it is taken to keep the standard time of "
            f"{zone}, {standard}, in summer too. If its clock changes, give it a year."
        )
    return str(standard)


def _clock(table: Table, source: SeriesSource, utc: Ints, offset: Ints, exists: Flags) -> Clock:
    """A place that the user names, else the rows' own offsets, else any zone that they have."""
    if offset[exists].any() and "/" not in (source.timezone or ""):
        return Clock.of_rows(utc[exists], offset[exists])
    return Clock(zones.given_zone(source.timezone) if source.timezone else table.zone or UTC)


@dataclass(frozen=True, eq=False)
class _Rows:
    """The rows' times on the wall clock, still to be placed in a zone."""

    table: Table
    texts: list[str]
    stamps: Stamps
    ends: bool  # whether each time is the end of its period
    has_value: Flags

    def quote(self, row: int) -> str:
        return f"{self.table.place(row)} has the time {show(self.texts[row])}"

    def place(self, zone: tzinfo) -> Placed:
        if not isinstance(zone, timezone):
            return place(self.stamps, zone, self.ends, self.has_value)
        none = np.zeros(len(self.texts), dtype=bool)
        return Placed(np.full(len(none), int(zone.utcoffset(None).total_seconds())), none, none)


def _with_clock_fixes(stamps: Stamps, table: Table, remarks: Remarks) -> Stamps:
    second = stamps.second.copy()
    # Filling a spreadsheet's column downwards lets 03:00:00 drift to 02:59:59.
    if (second % 60 == 0).any():
        second += (second % 60 == 59) & np.isin(second % 60, (0, 59)).all()
    # Some markets call the repeated hour 25, and list it where it happens: 1, 2, 25, 3.
    for row in np.flatnonzero(second[1:-1] == 25 * HOUR_S) + 1:
        if {second[row - 1], second[row + 1]} == {2 * HOUR_S, 3 * HOUR_S}:
            second[row] = 2 * HOUR_S
    if (second == 25 * HOUR_S).any():
        where = table.place(int((second == 25 * HOUR_S).argmax()))
        remarks.notes.append(f"{where} has hour 25, which is taken as the last hour of its day.")
    return replace(stamps, second=second)


def _is_shuffled(wall: Ints) -> bool:
    return bool(abs(np.sign(np.diff(wall)).sum()) < len(wall) / 2)


def _stated_offsets(rows: _Rows, source: SeriesSource) -> tuple[Ints, Flags]:
    """The offsets that the cells themselves give, and which rows give one."""
    own = zones.given_zone(source.timezone) if source.timezone else None
    year = 1970 + int(rows.stamps.day[0] / 365.25)
    known = {}
    for name in filter(None, dict.fromkeys(rows.stamps.zones)):
        offset = zones.abbreviation_offset(name, own, year)
        if offset is not None:
            known[name] = offset.total_seconds()
        elif own is None and name == "dst":
            raise InputError(
                f'{rows.quote(rows.stamps.zones.index(name))}. "DST" marks the repeated hour, when '
                "the clock goes back, so the times are local. Set `timezone` to the zone of that "
                'clock, such as "America/Chicago".'
            )
        elif own is None and zones.parse_zone(name) is None:
            raise InputError(
                f"{rows.quote(rows.stamps.zones.index(name))}, whose zone is not known or has "
                'several meanings. Set `timezone` to an IANA name, such as "Asia/Kolkata".'
            )
    if len(set(known.values())) > _MAX_DISTINCT_OFFSETS:
        raise InputError(
            f"{rows.quote(0)}, and what looks like its offset from UTC changes from row to row. "
            'Write an interval with spaces, as "00:00 - 01:00".'
        )
    offsets = np.fromiter(map(known.get, rows.stamps.zones, repeat(np.nan)), dtype=float)
    return np.nan_to_num(offsets).astype(np.int64), ~np.isnan(offsets)


def _stated_zone_in_words(stamps: Stamps) -> str:
    names = sorted(set(stamps.zones))
    if all(name in zones.UTC_NAMES for name in names):
        return "UTC"
    return f"{', '.join(names).upper()} (as each row states)"


def _zone_name(
    rows: _Rows, columns: TimeColumns, source: SeriesSource, remarks: Remarks
) -> str | None:
    """The zone to read the rows in: the user's, or else the one that the file names."""
    table = rows.table
    heading = columns.heading(table)
    in_cells = (n for n in set(rows.stamps.zones) if n and "/" in n and zones.parse_zone(n))
    named = next(in_cells, None) or zones.zone_in_heading(
        heading, table.preamble, table.names[columns.date[0]]
    )
    if source.timezone is None:
        mentions_one = re.search(
            r"time ?zone|(local|standard|prevailing) time", fold(table.preamble)
        )
        if named is None and (mentions_one or "local" in words(heading)):
            remarks.warnings.append(
                f"{show(heading)} in {table.origin} names no zone and is taken as UTC. Set "
                "`timezone`."
            )
        return named
    if named is None:
        return source.timezone
    return _given_or_named_zone(rows, source.timezone, named, heading, remarks)


def _given_or_named_zone(
    rows: _Rows, given_name: str, named: str, heading: str, remarks: Remarks
) -> str:
    """The user's zone, unless the file names UTC, or a fixed offset that its rows bear out."""
    table = rows.table
    conflict = zones.contradicts(given_name, named)
    # In Britain, "GMT" often stands for the clock on the wall.
    is_utc = named in ("utc", "z") or (named == "gmt" and conflict)
    given = zones.given_zone(given_name)
    if not conflict and isinstance(fixed := zones.given_zone(named), timezone):
        local = rows.place(given)
        # Values in the hour that the clock skips bear out a header that names one offset.
        is_fixed = bool((local.skipped & rows.has_value).any()) and fixed is not UTC
        in_summer = (local.offset != rows.place(fixed).offset).any()
        is_numeric_offset = named[3:4] in ("+", "-")  # as in "utc+01:00"
        conflict = is_numeric_offset and bool(in_summer)
    else:
        is_fixed = False
    if is_fixed or (is_utc and given is not UTC):
        remarks.warnings.append(
            f"{show(heading)} in {table.origin} is in {'UTC' if is_utc else named.upper()}, so "
            f'timezone = "{given_name}" is not used to read it. For the load, it still says '
            "where calendar days begin."
        )
        return named
    if conflict:
        remarks.warnings.append(
            f"{show(heading)} in {table.origin} seems to be in {named.upper()}, but timezone = "
            f'"{given_name}" is used as given.'
        )
    return given_name


def _place_in_zone(rows: _Rows, name: str | None) -> tuple[Placed, str | None]:
    """A name such as "CET" may mean winter time all year, or the clock on the wall."""
    if name is None:
        return rows.place(UTC), None
    zone = zones.given_zone(name)
    literal = rows.place(zone)
    loose = zones.zone_with_summer_time(name)
    if loose is None:
        return literal, str(zone)
    local = rows.place(loose)
    differing = local.offset != literal.offset
    if not differing.any() or (local.skipped & rows.has_value).any():
        return literal, f"{name.upper()} ({zone})"
    order = np.argsort(rows.stamps.wall)
    offsets_in_time = local.offset[order[~local.skipped[order]]]
    if local.repeated.any() or (np.diff(offsets_in_time) > 0).any():
        return local, f"{loose} ({name.upper()} with summer time, as the rows show)"
    raise InputError(
        f"{rows.quote(int(differing.argmax()))}, in summer, and {name.upper()} may or may not "
        f'include summer time. Set timezone = "{loose}" if it does, else "{zone}".'
    )


def _check_skipped(rows: _Rows, exists: Flags, zone: str | None, remarks: Remarks) -> None:
    """A value in the hour that the clock skips is a filler, if its day has all 24 hours."""
    impossible = ~exists & rows.has_value
    if not impossible.any():
        return
    skipped = f"{rows.quote(int(impossible.argmax()))}, which does not exist in {zone}"
    wall = rows.stamps.wall
    if not np.isin(wall[impossible] + HOUR_S, wall).all():
        other_label = "" if rows.ends else ' If it is the end of its hour, set time_label = "end".'
        raise InputError(
            f"{skipped}: the clock skips it.{other_label} Otherwise check which zone the file's "
            "publisher states."
        )
    remarks.warnings.append(
        f"{skipped}. The file is read as local time with 24 hours on every day, and the filler in "
        "the skipped hour is left out. Check that its publisher's clock follows summer time."
    )

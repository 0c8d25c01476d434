"""One series from several files, end to end."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import accumulate
from pathlib import Path

import numpy as np

from smart_invest._data.clock import Clock
from smart_invest._data.reading.cells import show
from smart_invest._data.reading.gaps import fill_gaps
from smart_invest._data.reading.limits import check_hours
from smart_invest._data.reading.parsed_files import ParsedFiles
from smart_invest._data.reading.series import read_series
from smart_invest._data.reading.source import Reading, Remarks, SeriesSource
from smart_invest._errors import InputError
from smart_invest._types import Floats

_HOUR = timedelta(hours=1)


def read_joined(
    key: str, source: SeriesSource, files: Sequence[Path], tables: ParsedFiles
) -> Reading:
    """Each file is read by itself. They are placed by their times, or else in the order given."""
    parts = [read_series(key, each, tables) for each in _sources(source, files, tables)]
    firsts = _first_hours(parts, files)
    lead = parts[firsts.index(0)]
    remarks = Remarks()

    def joined(series: list[Floats]) -> Floats:
        def when(hour: int) -> str:
            return f"{lead.start + hour * _HOUR:%Y-%m-%d %H:%M} UTC" if lead.start else str(hour)

        values = _laid_out(series, firsts, files)
        filled = fill_gaps(values, source.fill_gaps_h, "the join of the files", when, remarks)
        return filled.clip(source.unit.least, source.unit.most)

    values = joined([part.values for part in parts])
    forecasts = [part.forecast for part in parts if part.forecast is not None]
    offsets = sorted(change for part in parts for change in part.clock.offsets_from)
    between_h = max(len(values) - sum(len(part.values) for part in parts), 0)
    warnings = [warning for part in parts for warning in part.warnings]
    return replace(
        lead,
        values=values,
        forecast=joined(forecasts) if forecasts else None,
        clock=Clock(lead.clock.zone, tuple(offsets)),
        filled_h=sum(part.filled_h for part in parts) + between_h,
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
        warnings=(*warnings, *(f"{key}: {warning}" for warning in remarks.warnings)),
    )


def _sources(
    source: SeriesSource, files: Sequence[Path], tables: ParsedFiles
) -> list[SeriesSource]:
    """Publishers split and rename columns, so each file gives those of a list that it has."""
    sources = [replace(source, file=file) for file in files]
    if len(source.columns) < 2:
        return sources
    found = [tables.get(file, source.sheet, None, source.named_columns) for file in files]
    present = [[name for name in source.columns if each.find(name) is not None] for each in found]
    for name in source.columns:
        if not any(name in names for names in present):
            raise InputError(f"None of the files has a column {show(name)}. Correct `column`.")
    pairs = zip(sources, present, strict=True)
    return [replace(each, column=names or source.column) for each, names in pairs]


def _first_hours(parts: list[Reading], files: Sequence[Path]) -> list[int]:
    for part, file in zip(parts, files, strict=True):
        if (part.start is None, part.assumes_utc) != (parts[0].start is None, parts[0].assumes_utc):
            raise InputError(
                f"Of {files[0]} and {file}, only one has times in a known zone, or times at all. "
                "Give both times, and set `timezone` to the zone of those that name none."
            )
    starts = [part.start for part in parts if part.start is not None]
    if not starts:
        return list(accumulate((len(part.values) for part in parts[:-1]), initial=0))
    if any((start - starts[0]) % _HOUR for start in starts):
        raise InputError("The files' hours start at different minutes. Check their zones.")
    return [(start - min(starts)) // _HOUR for start in starts]


def _laid_out(series: list[Floats], firsts: list[int], files: Sequence[Path]) -> Floats:
    """NaN between files. Where two overlap, they must agree."""
    hours = max(first + len(each) for first, each in zip(firsts, series, strict=True))
    check_hours(hours, "The join of the files")
    values = np.full(hours, np.nan)
    for each, first, file in zip(series, firsts, files, strict=True):
        place = values[first : first + len(each)]
        if differing := np.count_nonzero(~np.isnan(place) & (place != each)):
            raise InputError(
                f"{file} has other values for {differing} hours that an earlier file has too. "
                "Files that are joined must follow one another: remove those rows from one."
            )
        place[:] = each
    return values

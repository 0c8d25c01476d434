"""Fill short gaps so that the day keeps its shape, and find spikes."""

from collections.abc import Callable

import numpy as np

from smart_invest._data.reading.source import Remarks
from smart_invest._errors import InputError
from smart_invest._types import Flags, Floats, Ints

_SHAPE_DAYS = 7  # on each side of a gap
_LISTED_GAPS = 5
# A spike stands out by this share of the median load or of capacity, and by this many times what
# nine hours in ten stay within.
_SPIKE_OF_LOAD, _SPIKE_OF_CAPACITY, _SPIKE_OF_USUAL = 0.2, 0.4, 10


def fill_gaps(
    values: Floats, limit_h: int, what: str, when: Callable[[int], str], remarks: Remarks
) -> Floats:
    """`values` without NaN, not yet clipped. `what` names the column, and `when` an hour."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    if missing.all():
        raise InputError(f"{what} has no values. Choose another column, or other rows.")
    gaps = runs_of(missing)
    lengths = gaps[:, 1] - gaps[:, 0]
    if lengths.max() > limit_h:
        fill = f"set fill_gaps_h = {lengths.max()} to fill them from the days around"
        other = fill if lengths.max() <= 24 * _SHAPE_DAYS else "use only the rows on one side"
        raise InputError(
            f"{what} has a gap longer than fill_gaps_h = {limit_h}: "
            f"{_describe(gaps[lengths > limit_h], when)}. Supply the values, or {other}."
        )
    filled = values.copy()
    for first, end in gaps:
        filled[first:end] = _bridge(values, first, end)
    remarks.warnings.append(f"Gaps in {what} were filled: {_describe(gaps, when)}.")
    return filled


def runs_of(flags: Flags) -> Ints:
    """A row for each unbroken run of true flags: its first index, and the one after its last."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def find_spikes(values: Floats, is_load: bool) -> Ints:
    """Hours that lie far from the median of the five around them, and much farther than usual."""
    if len(values) < 5:
        return np.array([], dtype=np.int64)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, 2, "reflect"), 5)
    distance = np.abs(values - np.sort(windows, axis=1)[:, 2])
    least = _SPIKE_OF_LOAD * np.median(values) if is_load else _SPIKE_OF_CAPACITY
    usual = np.sort(distance)[int(0.9 * (len(distance) - 1))]
    return np.flatnonzero(distance > max(least, _SPIKE_OF_USUAL * usual))


def _bridge(values: Floats, first: int, end: int) -> Floats:
    """The mean of the same hours on nearby days, shifted to meet both edges of the gap."""
    hours = np.arange(max(first - 1, 0), min(end + 1, len(values)))
    reach = len(hours) // 24 + _SHAPE_DAYS
    shifts = 24 * np.arange(-reach, reach + 1)
    shifts = shifts[(hours[0] + shifts >= 0) & (hours[-1] + shifts < len(values))]
    days = [day for s in shifts if not np.isnan(day := values[hours[0] + s :][: len(hours)]).any()]
    shape = np.mean(days, axis=0) if days else np.ones(len(hours))
    edges = ~np.isnan(values[hours])
    bridged = shape + np.interp(hours, hours[edges], (values[hours] - shape)[edges])
    # Where every nearby day is zero, it is night.
    return np.where(shape == 0, 0, bridged)[~edges]


def _describe(gaps: Ints, when: Callable[[int], str]) -> str:
    spans = [
        f"{end - first} missing hours, {when(first)} to {when(end - 1)}"
        if end - first > 1
        else f"1 missing hour, {when(first)}"
        for first, end in gaps[:_LISTED_GAPS].tolist()
    ]
    if len(gaps) > _LISTED_GAPS:
        spans.append(f"and {len(gaps) - _LISTED_GAPS} more gaps")
    return "; ".join(spans)

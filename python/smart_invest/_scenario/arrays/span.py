"""`span`: the dates of a weather year that are run."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from smart_invest._data.reading import Aligned
from smart_invest._scenario import Refusal
from smart_invest._types import Ints


def within_span(
    aligned: Aligned, local_hours: Ints, span: Sequence[str], *, in_any_year: bool
) -> Aligned:
    """Whole days on the load's clock, the last one included.

    Several weather years are each of another year, so only the month and the day then count.
    """
    if aligned.start is None:
        reason = "picks dates, but no series has times. Give the load a column of times."
        raise Refusal(reason, "span")
    days = (local_hours // 24).astype("datetime64[D]")
    first, last = map(date.fromisoformat, span)
    begins, ends = days[0].item(), days[-1].item()
    if in_any_year:
        years = begins.year - first.year
        years += _later(first, years) < begins
        first, last = _later(first, years), _later(last, years)
    if first < begins or last > ends:
        reason = f"is from {first} to {last}, but the series run from {begins} to {ends}."
        raise Refusal(f"{reason} Give dates within those.", "span")
    rows = np.flatnonzero((days >= np.datetime64(first)) & (days <= np.datetime64(last)))
    kept = slice(rows[0], rows[-1] + 1)
    return replace(
        aligned,
        start=aligned.start + timedelta(hours=int(rows[0])),
        hours=int(rows[-1] + 1 - rows[0]),
        values={name: values[kept] for name, values in aligned.values.items()},
        forecasts={
            n: None if each is None else each[kept] for n, each in aligned.forecasts.items()
        },
        rows={name: each[kept] for name, each in aligned.rows.items()},
    )


def _later(day: date, years: int) -> date:
    """29 February becomes the 28th in a year that lacks it."""
    try:
        return day.replace(year=day.year + years)
    except ValueError:
        return day.replace(year=day.year + years, day=28)

"""What pictures need beyond a result's figures and hours, so that they need no input files."""

import numpy as np

from smart_invest._result.records import ForecastSample, PlotData, StackBands
from smart_invest._scenario import title_of
from smart_invest._scenario.arrays import Member, Point, Problem
from smart_invest._types import Floats

_SAMPLE_H = 14 * 24
_LEADS_H = (1, 6, 24)


def plot_data(
    problem: Problem, point: Point, member: Member, lost_load_h: Floats | None
) -> PlotData:
    """The forecasts are those of two weeks around the peak of load."""
    load_mw = problem.load_mw(problem.data(member).actuals)
    length = min(_SAMPLE_H, len(load_mw))
    first = int(np.clip(load_mw.argmax() - length // 2, 0, len(load_mw) - length))
    found: PlotData = {
        "stacks": _stacks(problem, point),
        "first_hour": first,
        "forecasts": _forecast_samples(problem, member, range(first, first + length)),
        "title": title_of(problem.scenario),
    }
    year = problem.years[member.year - 1]
    if start := year.aligned.start:
        clock = year.readings[year.first_load].clock
        offsets_s = clock.offsets_s(start, len(load_mw))
        changes = np.flatnonzero(np.diff(offsets_s, prepend=np.nan))
        found["clock"] = "the load's local time" if clock.offsets_from else str(clock.zone)
        found["utc_offsets"] = np.c_[changes, offsets_s[changes]].astype(int).tolist()
    if lost_load_h is not None and lost_load_h.any():
        found["lost_load_h"] = lost_load_h.tolist()
    return found


def _stacks(problem: Problem, point: Point) -> dict[str, StackBands]:
    stacks: dict[str, StackBands] = {}
    for tech, (widths_mw, prices) in zip(problem.technologies, problem.supply(point), strict=True):
        if tech.traits.has_stack:
            stacks[tech.name] = {"width_mw": widths_mw.tolist(), "usd_per_mwh": prices.tolist()}
    return stacks


def _forecast_samples(problem: Problem, member: Member, hours: range) -> dict[str, ForecastSample]:
    data, units = problem.data(member), problem.settings.series_units
    leads = [lead for lead in _LEADS_H if lead < problem.settings.operation.horizon_h]
    return {
        name: {
            "unit": units[name].value,
            "actual": data.actuals[name][hours].tolist(),
            "by_lead_h": {
                str(lead): [float(series.window(hour - lead, lead + 1)[lead]) for hour in hours]
                for lead in leads
            },
        }
        for name, series in data.series.items()
        if name in units
    }

"""What pictures need beyond a result's figures and hours, so that they need no input files."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from smart_invest._metrics import Floats

if TYPE_CHECKING:
    from smart_invest._problem import Member, Problem

_SAMPLE_H = 14 * 24
_LEADS_H = (1, 6, 24)


def plot_data(problem: Problem, point: Floats, member: Member) -> dict[str, Any]:
    """Plain JSON types, shaped as follows.

    stacks: {plant: {"width_mw": [...], "usd_per_mwh": [...]}}, the bands cheapest first, derated
        by availability, after taxes and incentive.
    first_hour: the row of `hourly` at which the samples below begin.
    forecasts: {series: {"actual": [...], "by_lead_h": {"1": [...], ...}}}, each hour's actual and
        what was forecast for it so many hours before, over two weeks around the peak of load.
    """
    return {"stacks": _stacks(problem, point), **_forecast_samples(problem, member)}


def _stacks(problem: Problem, point: Floats) -> dict[str, Any]:
    stacks = {}
    for index, tech in enumerate(problem.technologies):
        if tech.kind in ("slow", "fast"):
            shares, prices = problem.system.stack(index).T[:2]
            widths_mw = shares * point[index] * tech.availability
            stacks[tech.name] = {"width_mw": widths_mw.tolist(), "usd_per_mwh": prices.tolist()}
    return stacks


def _forecast_samples(problem: Problem, member: Member) -> dict[str, Any]:
    data = problem.data(member)
    length = min(_SAMPLE_H, data.hours)
    first = int(np.clip(data.actuals["load"].argmax() - length // 2, 0, data.hours - length))
    hours = range(first, first + length)
    leads = [lead for lead in _LEADS_H if lead < problem.settings.operation.horizon_h]
    forecasts = {
        name: {
            "actual": data.actuals[name][first : first + length].tolist(),
            "by_lead_h": {
                str(lead): [float(series.window(hour - lead, lead + 1)[lead]) for hour in hours]
                for lead in leads
            },
        }
        for name, series in data.series.items()
    }
    return {"first_hour": first, "forecasts": forecasts}

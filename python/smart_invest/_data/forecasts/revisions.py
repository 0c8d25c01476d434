"""How the forecast of an hour is revised as the hour comes closer."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from smart_invest._data.forecasts.fitted import RMSE_LEAD_H, Skill
from smart_invest._data.forecasts.forecaster import Forecaster
from smart_invest._types import Floats

_LEADS_AT_ONCE = 12


def revisions(
    forecaster: Forecaster, skill: Skill, rmse: float, horizon_h: int, rng: np.random.Generator
) -> Iterator[tuple[int, Floats]]:
    """Each lead from 1 to horizon_h − 1, in no order, with its forecasts of `forecaster.hours`."""
    views = _views(forecaster, skill, rmse, horizon_h, rng)
    while batch := dict(islice(views, _LEADS_AT_ONCE)):
        yield from zip(batch, forecaster.forecasts(list(batch.values())), strict=True)


def _views(
    forecaster: Forecaster, skill: Skill, rmse: float, horizon_h: int, rng: np.random.Generator
) -> Iterator[tuple[int, tuple[Floats, float]]]:
    """Each lead's noise and level.

    The noise is a random walk in the level, so a later view holds all that an earlier one
    did. It is drawn outwards from 24 h, which makes a lead's forecasts the same for any horizon.
    """
    draw = forecaster.draw(rng)
    forecaster.colour_noise(skill.autocorrelation, rmse, draw)
    levels = _levels(forecaster, skill, forecaster.level_for(rmse, draw), horizon_h)
    noise = day_ahead = np.sqrt(levels[RMSE_LEAD_H]) * draw
    for lead in range(RMSE_LEAD_H, 0, -1):
        if lead < horizon_h:
            yield lead, (noise, levels[lead])
        kept = levels[lead - 1] / levels[lead]
        step = forecaster.draw_unrelated(rng, noise, levels[lead])
        noise = kept * noise + np.sqrt(levels[lead - 1] * (1 - kept)) * step
    noise = day_ahead
    for lead in range(RMSE_LEAD_H + 1, horizon_h):
        step = forecaster.draw_unrelated(rng, noise, levels[lead])
        noise = noise + np.sqrt(levels[lead] - levels[lead - 1]) * step
        yield lead, (noise, levels[lead])


def _levels(forecaster: Forecaster, skill: Skill, day_ahead: float, horizon_h: int) -> Floats:
    days = np.arange(max(horizon_h, RMSE_LEAD_H + 1)) / RMSE_LEAD_H
    levels = day_ahead * (skill.floor + (1 - skill.floor) * days**skill.exponent)
    levels[0] = 0
    # However poor tomorrow's forecast, the next hours' is no worse than the latest actual gives.
    near = slice(1, RMSE_LEAD_H)
    levels[near] = np.minimum(levels[near], forecaster.persistence_levels(RMSE_LEAD_H - 1))
    return levels

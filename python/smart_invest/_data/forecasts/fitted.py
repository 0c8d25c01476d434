"""How each kind of series is forecast, as printed by tools/fit_forecasts.py.

Wind and solar are fitted to the forecasts of Elia Transmission Belgium (CC BY 4.0), and load to
PJM's in EIA Form 930, as archived by Ruggles et al., Sci Data 7, 155 (2020) (CC BY 4.0).
"""

from typing import Literal, NamedTuple, TypeAlias

Kind: TypeAlias = Literal["wind", "solar", "load"]

RMSE_LEAD_H = 24


class Skill(NamedTuple):
    """The error's size and lag-1 autocorrelation at 24 h, and how the noise grows with the lead.

    The noise at a lead, over that at 24 h, is floor + (1 − floor) (lead / 24)^exponent.
    """

    rmse: float
    autocorrelation: float
    floor: float
    exponent: float


SKILL: dict[Kind, Skill] = {
    "wind": Skill(rmse=0.067, autocorrelation=0.84, floor=0.3, exponent=2.5),
    "solar": Skill(rmse=0.048, autocorrelation=0.84, floor=0.16, exponent=2.5),
    "load": Skill(rmse=0.03, autocorrelation=0.95, floor=0.0, exponent=1.0),
}

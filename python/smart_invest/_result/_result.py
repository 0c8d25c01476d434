"""The Result class."""

from __future__ import annotations

import os
from copy import deepcopy
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from smart_invest._errors import InputError
from smart_invest._files import FORMAT_VERSION
from smart_invest._result._storing import SUMMARY, Stored, read_folder, write_folder, write_report
from smart_invest._result._summary import summary

if TYPE_CHECKING:
    import pandas as pd

    from smart_invest._scenario import Scenario

_NOT_IN_JSON = ("scenario", "hourly", "history", "_plot_data")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """What `simulate`, `optimize` or `compare` found. Print it for a summary.

    Each key of the JSON is an attribute. Costs, energies and emissions are sums over the hours
    simulated. For an ensemble they are means over its members, and `hourly` is the first member's.
    """

    total_cost_usd: float
    investment_cost_usd: float
    operating_cost_usd: float
    load_mwh: float
    unserved_mwh: float
    spilled_mwh: float
    curtailed_mwh: float
    co2_t: float
    so2_t: float
    nox_t: float
    generation_mwh: dict[str, float]
    capacity: dict[str, float]
    theta: float
    lcoe_usd_per_mwh: float | None
    renewable_share: float
    hours: float
    years: float
    highs_hours: float
    seconds: float
    technologies: dict[str, dict[str, Any]]
    synthetic: list[str]
    forecasts: dict[str, str]
    notes: list[str]

    # A field whose default is None is left out of the JSON where it does not apply.
    # These two need the hours, which an interrupted search does not have.
    mean_price_usd_per_mwh: float | None = None
    reliability: dict[str, Any] | None = None
    limits: dict[str, dict[str, Any]] | None = None

    # Of an ensemble.
    total_cost_stderr_usd: float | None = None
    cvar_usd: float | None = None
    cvar_level: float | None = None
    members: list[dict[str, Any]] | None = None

    # Of a search.
    evaluations: int | None = None
    search_status: Literal["converged", "max_evaluations", "interrupted"] | None = None
    objective_usd: float | None = None
    unconstrained_cost_usd: float | None = None
    unseen: dict[str, Any] | None = None

    # Of a comparison with perfect foresight.
    lower_bound_usd: float | None = None
    foresight_mix_cost_usd: float | None = None
    foresight_capacity: dict[str, float] | None = None

    scenario: Scenario
    hourly: pd.DataFrame | None = None
    history: pd.DataFrame | None = None
    # What pictures need of the user's files; see _plot_data.py.
    _plot_data: dict[str, Any]

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain JSON types: what `--json` prints and summary.json holds."""
        figures = {
            field.name: deepcopy(getattr(self, field.name))
            for field in fields(self)
            if field.name not in _NOT_IN_JSON
            and not (field.default is None and getattr(self, field.name) is None)
        }
        return {"format_version": FORMAT_VERSION, **figures}

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the result and its report in `folder`, over any other. `load_result` reads it."""
        tables = {"hourly": self.hourly, "history": self.history}
        write_folder(folder, Stored(self.to_dict(), self.scenario, tables, self._plot_data))
        # Only now, so that nothing that goes wrong in drawing can lose the figures.
        from smart_invest._report import page_html

        write_report(folder, page_html(self))

    def __repr__(self) -> str:
        return summary(self)

    def _repr_html_(self) -> str:
        from smart_invest._report import notebook_html

        return notebook_html(self)


def load_result(folder: str | os.PathLike[str]) -> Result:
    """The result that `Result.save` or `--out` wrote. It needs none of the scenario's files."""
    stored = read_folder(folder)
    # A later release may add keys within one format.
    known = stored.summary.keys() & {field.name for field in fields(Result)}
    arguments = {key: stored.summary[key] for key in known} | dict(stored.tables)
    try:
        return Result(**arguments, scenario=stored.scenario, _plot_data=stored.plot_data)
    except TypeError:
        raise InputError(f"{Path(folder, SUMMARY)} lacks figures. Save the result again.") from None

"""What every study works with: the user's scenario and options, and a record of the set-up."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

import pandas as pd
from numpy.typing import ArrayLike

from smart_invest._api.check import check
from smart_invest._api.optimize import optimize
from smart_invest._api.result import Result
from smart_invest._api.simulate import evaluate
from smart_invest._errors import InputError
from smart_invest._run.evaluator import Solver, thread_count
from smart_invest._scenario import Scenario, ScenarioSource, load
from smart_invest._search.search import Progress

_T = TypeVar("_T")

# About PJM's load. A study keeps the paper's capacities if the load is within a third of this.
_PJM_MEAN_LOAD_MW = 90_000


class Setup:
    def __init__(
        self, source: ScenarioSource, threads: int | None, solver: Solver, progress: Progress | None
    ) -> None:
        self.threads, self.solver, self._progress = thread_count(threads), solver, progress
        self.scenario = load(source)
        self.checked = check(self.scenario).to_dict()
        if "zones" in self.checked:
            raise InputError(
                f"{self.checked['scenario']} has zones, but the paper's studies are of one bus. "
                "Use sweep instead."
            )
        self.synthetic: list[str] = self.checked["synthetic"]
        self.warnings: list[str] = self.checked["warnings"]
        self.notes = [self._origin(), *(f"Warning: {warning}" for warning in self.warnings)]
        if (members := self.checked["members"]) > 1:
            self.notes.append(
                f"Figures are means over {members} members, except that the battery's hours and "
                "output are the first member's."
            )

    def steps(self, items: Iterable[_T], label: str) -> Iterator[_T]:
        """Each item in turn, reported as progress."""
        listed = list(items)
        for done, item in enumerate(listed):
            if self._progress:
                self._progress({"stage": label, "done": done, "total": len(listed)})
            yield item

    def optimize(self, scenario: Scenario, threads: int | None = None) -> Result:
        result = optimize(scenario, threads=threads or self.threads, solver=self.solver)
        if result.search_status == "interrupted":
            raise KeyboardInterrupt
        cut_short = "Warning: a search stopped at search.max_evaluations, short of its optimum."
        if result.search_status == "max_evaluations" and cut_short not in self.notes:
            self.notes.append(cut_short)
        return result

    def evaluate(self, scenario: Scenario, points: Mapping[str, ArrayLike]) -> pd.DataFrame:
        return evaluate(scenario, points, threads=self.threads, solver=self.solver)

    def size_factor(self) -> float:
        """What the paper's sizes are multiplied by, to suit the load."""
        ratio = self.checked["series"]["load"]["mean"] / _PJM_MEAN_LOAD_MW
        if abs(ratio - 1) < 1 / 3:
            return 1.0
        factor = float(f"{ratio:.2g}")
        self.notes.append(
            f"The mean load is {factor:g} times PJM's, so the paper's sizes are multiplied by that."
        )
        return factor

    def _origin(self) -> str:
        found = self.checked
        made = f" Synthetic: {listed(self.synthetic)}." if self.synthetic else ""
        forecasts = "; ".join(
            f"{listed([name])} {series['forecast']}" for name, series in found["series"].items()
        )
        scenario = listed([found["scenario"]])
        return f"Scenario: {scenario}, {found['hours']:,} hours.{made} Forecasts: {forecasts}."


def listed(names: Iterable[str]) -> str:
    """Users' names as Markdown code, so that they stay text."""
    return ", ".join("`" + " ".join(name.replace("`", "'").split()) + "`" for name in names)


def mix(result: Result) -> dict[str, Any]:
    """The columns that describe an optimised mix. Shares are of the load."""
    assert result.hourly is not None
    discharge_mwh = result.hourly["battery_mw"].clip(lower=0).sum()
    return {
        "wind_mw": result.capacity["wind"],
        "solar_mw": result.capacity["solar"],
        "battery_mwh": result.capacity["battery"],
        "total_cost_usd": result.total_cost_usd,
        "lcoe_usd_per_mwh": result.lcoe_usd_per_mwh,
        "renewable_share": result.renewable_share,
        "wind_share": share(result, ["wind"]),
        "solar_share": share(result, ["solar"]),
        "battery_share": discharge_mwh / result.hourly["load_mw"].sum(),
        "evaluations": result.evaluations,
    }


def share(result: Result, names: Iterable[str]) -> float:
    return sum(result.generation_mwh[name] for name in names) / result.load_mwh

"""`Result`: a run's figures, with all that a user can do with them."""

from __future__ import annotations

import os
from dataclasses import MISSING, dataclass, fields
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from smart_invest._result.result_data import ResultData
from smart_invest._result.summary import summary
from smart_invest._scenario import (
    Scenario,
    StorageSpec,
    array_files,
    input_files,
    key_of,
    settings_of,
    to_toml,
)
from smart_invest._storage.formats import FIGURES, PLOT_DATA, Record
from smart_invest._storage.lock import locked
from smart_invest._storage.pickles import Pickled
from smart_invest._storage.result_folder import ResultFolder

if TYPE_CHECKING:
    import pandas as pd

    from smart_invest._result.frames import Subject


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(ResultData, Pickled, stored_as="Result"):
    """What `simulate`, `optimize` or `compare` found. Print it for a summary.

    Each key of the JSON is an attribute. Costs, energies and emissions are sums over the hours
    simulated. For an ensemble they are means over its weather years or samples, and `hourly`
    is the first one's.
    """

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the result and its report, for `load_result` to read.

        It takes the place of an earlier result. A file that is yours, or that you changed, stays:
        ours then gets another name, and a warning says which.

        Args:
            folder: It is made if need be. One that another run is using is refused.

        Example:
            >>> si.simulate("backstop").save("run")
        """
        self._save(folder)

    def to_scenario(self) -> Scenario:
        """The scenario at this result's capacities and operating policy.

        After a search, simulating it gives the answer again. Its capacities are still marked
        `optimize`, so another search starts from there.

        Example:
            >>> best = si.optimize("backstop")
            >>> calm = best.to_scenario().set({"series.wind.scale": 0.9})
            >>> si.simulate(calm).total_cost_usd > best.total_cost_usd
            True
        """
        tech = settings_of(self.scenario).tech
        keys: dict[str, float] = {}
        for name, spec in tech.items():
            parts = spec.parts if isinstance(spec, StorageSpec) else {}
            sizes = {name: spec} | {f"{name}.{key}": part for key, part in parts.items()}
            keys |= {n: self.capacity[n] for n, size in sizes.items() if size.optimize}
        keys |= self.policy or {"theta": self.theta}
        return self.scenario.set({key_of(name, tech): value for name, value in keys.items()})

    def to_frame(self, subject: Subject = "technologies") -> pd.DataFrame:
        """One part of the result as an indexed DataFrame, which is a copy.

        Args:
            subject: `"technologies"`, `"zones"` or `"capacities"`, indexed by name; `"members"`,
                with a row for each weather year or sample; or `"hours"`, indexed by `time_utc`,
                or by hour from 0 if the series have no times. Nested figures get dotted names.

        Example:
            >>> result = si.simulate("backstop")
            >>> result.to_frame("technologies").loc["wind", "kind"]
            'variable'
            >>> len(result.to_frame("hours").loc["2021-07"])
            744
        """
        from smart_invest._result.frames import frame

        return frame(self, subject)

    def to_excel(self, file: str | os.PathLike[str]) -> None:
        """Write one workbook, with a sheet for the summary, the warnings and each table.

        Args:
            file: A path that ends in `.xlsx`. An existing file is replaced, unless the scenario
                reads it.

        Example:
            >>> week = si.load("backstop").set({"span": ["2021-07-01", "2021-07-07"]})
            >>> si.simulate(week).to_excel("week.xlsx")
        """
        from smart_invest._api.workbook import result_sheets
        from smart_invest._storage.workbook import write_workbook

        write_workbook(file, result_sheets(self), input_files(self.scenario))

    def _save(self, folder: str | os.PathLike[str]) -> str:
        """Gives the name that the report got."""
        stored, scenario = self._to_fields(), self.scenario
        with locked(folder, reentrant=True) as path:
            destination = ResultFolder(path, input_files(scenario))
            destination.write(
                stored["figures"],
                stored["tables"],
                stored["plot_data"],
                array_files(scenario),
                partial(to_toml, scenario),
            )
            # The report comes last, so that a failure in drawing cannot lose the figures.
            from smart_invest._report import page_html

            return destination.write_report(page_html(self))

    def __repr__(self) -> str:
        return summary(self)

    def _repr_html_(self) -> str:
        from smart_invest._report import notebook_html

        return notebook_html(self)

    @classmethod
    def _of(cls, data: ResultData) -> Self:
        return cls(**vars(data))

    def _to_fields(self) -> Record:
        tables = {"hourly": self.hourly, "history": self.history}
        return {
            "figures": self.to_dict(),
            "scenario": self.scenario,
            "tables": {name: table for name, table in tables.items() if table is not None},
            "plot_data": PLOT_DATA.stamped(dict(self._plot_data)),
        }

    def _from_fields(self, stored: Record) -> None:
        given: dict[str, Any] = FIGURES.upgraded(stored["figures"], "the result")
        given |= {"scenario": stored["scenario"], **stored["tables"]}
        given["_plot_data"] = PLOT_DATA.upgraded(stored["plot_data"], "the result")
        # A later release may add keys within one format, and an earlier one lacks those since.
        for field in fields(self):
            is_required = field.default is MISSING
            vars(self)[field.name] = given[field.name] if is_required else given.get(field.name)

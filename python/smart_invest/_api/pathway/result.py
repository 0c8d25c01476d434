"""`PathwayResult`: a pathway's figures, with all that a user can do with them."""

import os
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields
from functools import partial

from smart_invest._api.result import Result
from smart_invest._result.pathway_data import PathwayData
from smart_invest._result.pathway_text import pathway_summary
from smart_invest._scenario import array_files, input_files, to_toml
from smart_invest._storage.formats import PATHWAY, Record
from smart_invest._storage.lock import locked
from smart_invest._storage.pickles import Pickled
from smart_invest._storage.result_folder import ResultFolder


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PathwayResult(PathwayData, Pickled, stored_as="PathwayResult"):
    """What `pathway` found. Print it for a summary.

    Each key of the JSON is an attribute. `years` has each period's own Result by its first year,
    and `table` says what is built, retired and standing.
    """

    years: Mapping[int, Result]

    def save(self, folder: str | os.PathLike[str]) -> None:
        """As `Result.save`.

        Args:
            folder: Each period's result goes in a folder within it, named by its year.

        Example:
            >>> si.pathway("utility").save("plan")  # doctest: +SKIP
        """
        scenario = self.scenario
        with locked(folder, reentrant=True) as path:
            destination = ResultFolder(path, input_files(scenario))
            reports = {year: each._save(path / str(year)) for year, each in self.years.items()}
            tables = {"capacities": self.table.reset_index()}
            arrays = array_files(scenario)
            destination.write(self.to_dict(), tables, {}, arrays, partial(to_toml, scenario))
            from smart_invest._report import pathway_html

            links = {year: f"{year}/{name}" for year, name in reports.items()}
            destination.write_report(pathway_html(self, links))

    def to_excel(self, file: str | os.PathLike[str]) -> None:
        """Write one workbook of the plan. Each period's own `to_excel` has its hours.

        Args:
            file: As for `Result.to_excel`.

        Example:
            >>> si.pathway("utility").to_excel("plan.xlsx")  # doctest: +SKIP
        """
        from smart_invest._api.workbook import pathway_sheets
        from smart_invest._storage.workbook import write_workbook

        write_workbook(file, pathway_sheets(self), input_files(self.scenario))

    def __repr__(self) -> str:
        return pathway_summary(self)

    def _to_fields(self) -> Record:
        figures = {key: value for key, value in self.to_dict().items() if key != "years"}
        return {"figures": figures, "scenario": self.scenario, "years": dict(self.years)}

    def _from_fields(self, stored: Record) -> None:
        given = PATHWAY.upgraded(stored["figures"], "the pathway's result")
        given["weights"] = {int(year): weight for year, weight in given["weights"].items()}
        given |= {"scenario": stored["scenario"], "years": stored["years"]}
        for field in fields(self):
            is_required = field.default is MISSING
            vars(self)[field.name] = given[field.name] if is_required else given.get(field.name)

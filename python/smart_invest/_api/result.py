"""`Result`: a run's figures, with all that a user can do with them."""

import os
from dataclasses import MISSING, dataclass, fields
from functools import partial
from typing import Any, Self

from smart_invest._result.result_data import ResultData
from smart_invest._result.summary import summary
from smart_invest._scenario import (
    array_files,
    input_files,
    to_toml,
)
from smart_invest._storage.formats import FIGURES, PLOT_DATA, Record
from smart_invest._storage.lock import locked
from smart_invest._storage.pickles import Pickled
from smart_invest._storage.result_folder import ResultFolder


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(ResultData, Pickled, stored_as="Result"):
    """What `simulate`, `optimize` or `compare` found. Print it for a summary.

    Each key of the JSON is an attribute. Costs, energies and emissions are sums over the hours
    simulated. For an ensemble they are means over its weather years or samples, and `hourly`
    is the first one's.
    """

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the result and its report in `folder`, for `load_result` to read.

        It takes the place of an earlier result. A file that is yours, or that you changed, stays:
        ours then gets another name, and a warning says which. A folder that another run is using is
        refused.
        """
        self._save(folder)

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

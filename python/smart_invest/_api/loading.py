"""`load_result`: a result, or a pathway's, from its folder."""

import os
from pathlib import Path

from smart_invest._api.pathway.result import PathwayResult
from smart_invest._api.result import Result
from smart_invest._errors import InputError
from smart_invest._scenario import Scenario, load, load_text, unreadable
from smart_invest._storage.result_folder import SUMMARY, StoredResult, read_result


def load_result(folder: str | os.PathLike[str]) -> Result | PathwayResult:
    """The result that `save` or `--out` wrote. It needs none of the scenario's files.

    Args:
        folder: Where it was saved, by this release or an earlier one.

    Example:
        >>> si.simulate("backstop").save("run")
        >>> si.load_result("run").hours
        8760
    """
    stored = read_result(folder)
    is_pathway = "npv_usd" in stored.figures
    result = object.__new__(PathwayResult) if is_pathway else object.__new__(Result)
    try:
        given = stored._asdict() | {"scenario": _scenario(stored)}
        if is_pathway:
            given["years"] = {
                int(year): _period(Path(folder, year), figures["yearly_cost_usd"])
                for year, figures in stored.figures["years"].items()
            }
        result._from_fields(given)
    except (KeyError, TypeError):
        raise InputError(f"{Path(folder, SUMMARY)} lacks figures. Save the result again.") from None
    return result


def _period(folder: Path, yearly_cost_usd: float) -> Result:
    result = load_result(folder)
    if not isinstance(result, Result) or result.yearly_cost_usd != yearly_cost_usd:
        raise InputError(f"{folder} holds another run's result. Save the pathway's result again.")
    return result


def _scenario(stored: StoredResult) -> Scenario:
    if stored.scenario_text is not None:
        return load_text(stored.scenario_text, stored.scenario_path)
    try:
        return load(stored.scenario_path)
    except InputError as error:
        return unreadable(f"{error} Fix that file, and load the result again.")

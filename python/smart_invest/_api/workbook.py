"""What a result's Excel workbook holds."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from smart_invest._result.cautions import cautions
from smart_invest._result.frames import FRAMES, flattened
from smart_invest._result.pathway_data import PathwayData
from smart_invest._result.pathway_text import pathway_cautions
from smart_invest._result.result_data import ResultData

# These have sheets of their own.
_APART = (
    *("technologies", "sizes", "capacity", "generation_mwh", "capacity_credit", "zones"),
    *("warnings", "notes", "format_version"),
)


def result_sheets(result: ResultData) -> dict[str, pd.DataFrame]:
    sheets = {
        "Summary": _figures({"value": result.to_dict()}),
        "Warnings": _warnings([*cautions(result), *result.notes]),
    }
    for subject, table_of in FRAMES.items():
        if subject != "hours" or result.hourly is not None:
            sheets[subject.title()] = table_of(result)
    if result.history is not None:
        sheets["Search"] = result.history.rename_axis("evaluation")
    return sheets


def pathway_sheets(result: PathwayData) -> dict[str, pd.DataFrame]:
    whole = {key: value for key, value in result.to_dict().items() if key != "years"}
    technologies = {year: FRAMES["technologies"](each) for year, each in result.years.items()}
    return {
        "Summary": _figures({"value": whole}),
        "Warnings": _warnings(pathway_cautions(result)),
        "Capacities": result.table,
        "Periods": _figures({str(year): each.to_dict() for year, each in result.years.items()}),
        "Technologies": pd.concat(technologies, names=["year"]),
    }


def _figures(columns: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    by_column = {
        name: pd.Series(
            dict(flattened({k: v for k, v in figures.items() if k not in _APART})), dtype=object
        )
        for name, figures in columns.items()
    }
    return pd.concat(by_column, axis=1).rename_axis("figure")


def _warnings(texts: list[str]) -> pd.DataFrame:
    return pd.DataFrame({"warning": texts}, index=pd.RangeIndex(1, len(texts) + 1, name="number"))

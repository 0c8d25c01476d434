"""Print the table of docs/forecasts.md that sets sampled forecasts beside real ones."""

import numpy as np
import pandas as pd
import real_data

from smart_invest._data.forecasts import DEFAULT_RMSE, Kind, sample

SEEDS = range(10)
ELIA_COLUMNS = {1: "most_recent_mw", 24: "day_ahead_11h_mw", 168: "week_ahead_mw"}


def describe(actual: pd.Series, forecast: pd.Series) -> list[float]:
    """RMSE in percent, the error's lag-1 autocorrelation, and the actual's slope."""
    error = forecast - actual
    slope = actual.cov(forecast) / forecast[error.notna()].var()
    return [100 * np.sqrt((error**2).mean()), error.autocorr(), slope]


def print_rows(
    label: str, actual: pd.Series, kind: Kind, real: dict[int, pd.Series], rmse: float | None = None
) -> None:
    values = actual.fillna(real.get(1, 0)).to_numpy()
    rmse = rmse or DEFAULT_RMSE[kind]
    tables = [sample(values, kind=kind, rmse=rmse, horizon_h=169, seed=s, name=kind) for s in SEEDS]
    counted = actual.where(actual > 0) if kind == "solar" else actual
    for lead in ELIA_COLUMNS:
        forecasts = [pd.Series(np.roll(table[:, lead], lead)) for table in tables]
        ours = np.mean([describe(counted, forecast) for forecast in forecasts], axis=0)
        cells = [f"{figure:.{digits}f}" for figure, digits in zip(ours, (1, 2, 2), strict=True)]
        if lead in real:
            theirs = zip(cells, describe(counted, real[lead]), (1, 2, 2), strict=True)
            cells = [f"{cell} ({figure:.{digits}f})" for cell, figure, digits in theirs]
        print("|", " | ".join([label if lead == 1 else "", str(lead), *cells]), "|")


def print_elia(label: str, name: str, kind: Kind) -> None:
    table = real_data.read(name)
    real = {lead: table[column] / table.capacity_mw for lead, column in ELIA_COLUMNS.items()}
    print_rows(label, table.actual_mw / table.capacity_mw, kind, real)


if __name__ == "__main__":
    print_elia("Wind, Belgium 2019", "elia_wind_2019", "wind")
    print_elia("Solar, Belgium 2023", "elia_solar_2023", "solar")
    pjm = real_data.read("pjm_2021")
    mean_mw = pjm.load_mw.mean()
    print_rows(
        "Load, PJM 2021", pjm.load_mw / mean_mw, "load", {24: pjm.load_forecast_mw / mean_mw}
    )
    print_rows("Solar, PJM 2021", pjm.solar_cf, "solar", {})
    print_rows("Wind, PJM 2021", pjm.wind_cf, "wind", {})
    print_rows("The same, `rmse = 0.15`", pjm.wind_cf, "wind", {}, 0.15)

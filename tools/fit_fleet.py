"""Fit the synthetic fleet's statistics to PJM's fleet of 2013, and write synthetic/fleet.json."""

from typing import Any

import numpy as np
import pandas as pd
import real_data
import statistics_file

from smart_invest._data.synthetic.fleet_model import STATISTICS

CREDIT = (
    "Statistics of PJM's 2013 fleet as reconstructed from EIA-860, EIA SEDS, EPA NEEDS and eGRID "
    "(public domain; some tables by way of the ICARUS PJM Dataset, Johns Hopkins University, "
    "CC BY 4.0). Pairs are a mean and a standard deviation, weighted by capacity."
)
CLASSES = ("other_slow", "slow_fossil", "other_fast", "fast_fossil")
KIND = ["class", "fuel", "technology"]
SPREAD = (
    "heat_rate_mmbtu_per_mwh",
    "fuel_usd_per_mmbtu",
    "co2_t_per_mwh",
    "so2_kg_per_mwh",
    "nox_kg_per_mwh",
)
# The generator adds 100 more, of reserve plant.
UNITS = 900
# Smaller kinds of plant are left out: they are a handful of units and 0.2% of the capacity.
SMALLEST_MW = 100


def moments(units: pd.DataFrame, column: str) -> list[float]:
    mean = np.average(units[column], weights=units.capacity_mw)
    variance = np.average((units[column] - mean) ** 2, weights=units.capacity_mw)
    return [round(float(mean), 4), round(float(np.sqrt(variance)), 4)]


def heat_rate_co2_correlation(units: pd.DataFrame) -> float:
    columns = units[["heat_rate_mmbtu_per_mwh", "co2_t_per_mwh"]]
    if columns.nunique().min() == 1:
        return 0.0
    covariance = np.cov(columns.T, aweights=units.capacity_mw)
    return round(float(covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])), 2)


def fit() -> dict[str, Any]:
    fleet = real_data.read("pjm_fleet_2013")
    fleet = fleet[fleet["class"].isin(CLASSES)]
    fleet = fleet[fleet.groupby(KIND).capacity_mw.transform("sum") >= SMALLEST_MW]
    fleet = fleet.assign(
        price=fleet.heat_rate_mmbtu_per_mwh * fleet.fuel_usd_per_mmbtu + fleet.vom_usd_per_mwh,
    )
    prices = fleet.groupby(KIND).price.nunique()
    plants = [
        {
            **dict(zip(KIND, kind, strict=True)),
            "capacity_mw": round(units.capacity_mw.sum()),
            # Plant on free fuel has one price, however many units there are.
            "units": round(UNITS * prices[kind] / prices.sum()) if prices[kind] > 1 else 1,
            "vom_usd_per_mwh": moments(units, "vom_usd_per_mwh")[0],
            **{column: moments(units, column) for column in SPREAD},
            "heat_rate_co2_correlation": heat_rate_co2_correlation(units),
        }
        for kind, units in fleet.groupby(KIND)
    ]
    return {"credit": CREDIT, "plants": plants}


if __name__ == "__main__":
    statistics_file.write(STATISTICS, fit())

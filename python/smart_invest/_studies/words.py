"""Phrases for findings."""

import pandas as pd

# Smaller than this share of the load, a technology's output counts as none.
_NEGLIGIBLE_SHARE = 1e-4


def size(value: float, unit: str = "W") -> str:
    """A size in MW, or with the unit "Wh" in MWh."""
    return f"{value / 1000:,.0f} G{unit}" if value >= 10_000 else f"{value:,.0f} M{unit}"


def sizes(values: "pd.Series[float]", unit: str = "W") -> str:
    return f"{size(values.min(), unit)} to {size(values.max(), unit)}"


def built(row: "pd.Series[float]") -> str:
    """The sizes in one row of a table, without those that give next to nothing."""
    parts = [
        f"{size(row[f'{name}_m{unit.lower()}'], unit)} {name}"
        for name, unit in (("wind", "W"), ("solar", "W"), ("battery", "Wh"))
        if row[f"{name}_share"] > _NEGLIGIBLE_SHARE
    ]
    return ", ".join(parts) or "nothing"


def onset(shares: "pd.Series[float]", unit: str, above: float = _NEGLIGIBLE_SHARE) -> str:
    """Where along its index a share first passes a level: between which two values tried."""
    passed = (shares > above).to_numpy()
    if not passed.any():
        return f"not by {shares.index[-1]:,} {unit}"
    first = int(passed.argmax())
    if first == 0:
        return f"already at {shares.index[0]:,} {unit}"
    return f"between {shares.index[first - 1]:,} and {shares.index[first]:,} {unit}"

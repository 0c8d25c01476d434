"""Figures as text."""

from collections.abc import Callable
from decimal import Decimal
from typing import TypeAlias

ABSENT = "-"
# Writes an amount of money, without its sign of currency.
Money: TypeAlias = Callable[[float | None], str]
_LARGE = {"trillion": 1e12, "billion": 1e9, "million": 1e6}


def number(value: float | None) -> str:
    """Whole numbers for a grid; three figures for a small system; a solver's rounding is 0."""
    if value is None:
        return ABSENT
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 3):z.3g}"


def rounded(value: float | None) -> str:
    """To four figures, which is more than any cost assumption has: "36.33 billion"."""
    if value is None:
        return ABSENT
    value = float(f"{value:.4g}")
    word = next((word for word, size in _LARGE.items() if abs(value) >= size), None)
    return f"{value / _LARGE[word]:#,.4g} {word}" if word else number(value)


def usd(value: float, money: Money = number) -> str:
    return f"{'-' if value < 0 else ''}${money(abs(value))}"


def percent(share: float) -> str:
    """To three figures, and never with an exponent."""
    return f"{Decimal(f'{100 * share:.3g}'):f}%"


def days_a_year(days: float) -> str:
    return "1 day a year" if number(days) == "1" else f"{number(days)} days a year"


def against_limit(key: str, value: float, limit: float) -> str:
    bound = "at least" if key.startswith("min_") else "at most"
    if key.endswith(("_share", "_margin")):
        return f"{100 * value:.6g}% against {bound} {100 * limit:.6g}%"
    if key.endswith("_days"):
        return f"{days_a_year(value)} against {bound} {limit:.3g}"
    return f"{number(value)} t a year against {bound} {number(limit)}"

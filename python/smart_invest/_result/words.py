"""Figures as text."""

ABSENT = "-"


def number(value: float | None) -> str:
    """Whole numbers for a grid; three figures for a small system; a solver's rounding is 0."""
    if value is None:
        return ABSENT
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 3):z.3g}"


def usd(value: float) -> str:
    return f"{'-' if value < 0 else ''}${number(abs(value))}"


def percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def against_limit(key: str, value: float, limit: float) -> str:
    bound = "at least" if key.startswith("min_") else "at most"
    if key.endswith("_share"):
        return f"{100 * value:.6g}% against {bound} {100 * limit:.6g}%"
    if key.endswith("_days"):
        return f"{value:.3g} days a year against {bound} {limit:.3g}"
    return f"{number(value)} t a year against {bound} {number(limit)}"

"""How large a user's data may be. A mistyped date or a zip bomb must not exhaust the memory."""

from smart_invest._core import MAX_HOURS
from smart_invest._errors import InputError

MAX_TABLE_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ROWS = 5_000_000
MAX_CELLS = 50_000_000
MAX_ARRAY_BYTES = 2_000_000_000


def too_large(origin: str, why: str, parts: str = "rows and columns") -> InputError:
    return InputError(f"{origin} is too large: {why}. Keep only the {parts} that you need.")


def megabytes(size_bytes: int) -> str:
    return f"{size_bytes / 1e6:,.0f} MB"


def check_cells(count: int, origin: str, rows: int = 0) -> None:
    if count > MAX_CELLS or rows > MAX_ROWS:
        raise too_large(origin, f"the limit is {MAX_ROWS:,} rows and {MAX_CELLS:,} cells")


def check_hours(hours: int, origin: str) -> None:
    if hours > MAX_HOURS:
        raise InputError(
            f"{origin} spans {hours:,} hours, and the limit is {MAX_HOURS:,}. Look for a "
            "mistyped year, or use fewer years."
        )

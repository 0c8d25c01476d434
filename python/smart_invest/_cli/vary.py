"""`--vary KEY=a,b,c`: lists of TOML values, and ranges."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import smart_invest as si
from smart_invest._cli.options import split_assignment, toml_value

_NUMBER = r"\s*[+-]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?\s*"
_RANGE = re.compile(rf"{_NUMBER}(?::{_NUMBER})+")


def varied_values(arguments: list[str]) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {}
    for argument in arguments:
        key, text = split_assignment("--vary", argument)
        if key in values:
            raise si.InputError(f"--vary names {key} twice. Give all its values in one list.")
        values[key] = list(_values(f"--vary {key}", text))
    return values


def _values(place: str, text: str) -> Iterator[Any]:
    pieces = iter(text.split(","))
    for piece in pieces:
        if not piece.strip():
            raise si.InputError(f"{place}: {text} has an empty value. Remove the extra comma.")
        if _RANGE.fullmatch(piece):
            yield from _range(place, piece.strip())
        else:
            yield _whole_value(place, piece, pieces)


def _whole_value(place: str, text: str, rest: Iterator[str]) -> Any:
    """A string, list or table may hold commas, so it takes pieces until it is complete."""
    while True:
        try:
            return toml_value(place, text.strip())
        except si.InputError:
            if (piece := next(rest, None)) is None:
                raise
            text += f",{piece}"


def _range(place: str, text: str) -> list[int] | list[float]:
    from smart_invest._api.sweep import MAX_POINTS

    if text.count(":") != 2:
        raise si.InputError(f"{place}: {text} is not a range. Write START:STOP:STEP, as 0:100:25.")
    # In decimal, 0:0.3:0.1 ends on 0.3 itself.
    start, stop, step = map(Decimal, text.split(":"))
    if not step or (stop - start) / step < 0:
        raise si.InputError(
            f"{place}: {text} never reaches its end. Write START:STOP:STEP, with a step that "
            "leads from one to the other."
        )
    count = int((stop - start) / step) + 1
    if count > MAX_POINTS:
        raise si.InputError(
            f"{place}: {text} has more than the {MAX_POINTS:,} points that a sweep takes. Give a "
            "longer step."
        )
    numbers = [start + index * step for index in range(count)]
    return list(map(float, numbers)) if re.search("[.eE]", text) else list(map(int, numbers))

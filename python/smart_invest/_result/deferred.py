"""A table that is made when it is first read. Importing pandas takes longer than a small year."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


class DeferredTable:
    """A dataclass's field that takes a table, or a function that makes it. Its default is None."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type | None = None) -> pd.DataFrame | None:
        if instance is None:
            return None
        if callable(held := vars(instance)[self._name]):
            vars(instance)[self._name] = held()
        table: pd.DataFrame | None = vars(instance)[self._name]
        return table

    def __set__(
        self, instance: object, table: pd.DataFrame | Callable[[], pd.DataFrame] | None
    ) -> None:
        vars(instance)[self._name] = table

"""Pickles that open in every later release.

A pickle names `load` and no other part of the package, so that function must never move. All
else in it is plain data, NumPy's and pandas' objects, and other such pickles.
"""

from dataclasses import MISSING, fields
from importlib import import_module
from typing import Any, ClassVar

from smart_invest._storage.formats import PICKLES, Record
from smart_invest._storage.legacy import pickles as legacy


def load(name: str, record: Record, subclass: "type[Pickled] | None" = None) -> "Pickled":
    """The object of the exported class `name`, or of a user's own `subclass` of it."""
    exported: type[Pickled] = getattr(import_module("smart_invest"), name)
    loaded = object.__new__(subclass or exported)
    loaded._from_fields(PICKLES[name].upgraded(record, f"the pickle of a {name}"))
    return loaded


class Pickled:
    """The base of exported classes. One that is no dataclass overrides both `_fields` methods."""

    __slots__ = ()

    _stored_as: ClassVar[str]

    def __init_subclass__(cls, stored_as: str | None = None, **keys: Any) -> None:
        super().__init_subclass__(**keys)
        if stored_as:
            cls._stored_as = stored_as

    def _to_fields(self) -> Record:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]

    def _from_fields(self, fields: Record) -> None:
        vars(self).update(_empty_fields(self) | fields)

    def __reduce__(self) -> tuple[Any, ...]:
        name, cls = self._stored_as, type(self)
        subclass = () if cls.__module__.startswith("smart_invest.") else (cls,)
        return load, (name, PICKLES[name].stamped(self._to_fields()), *subclass)

    def __setstate__(self, state: Any) -> None:
        """Only a legacy pickle comes this way: any other calls `load`."""
        name = self._stored_as
        record = {"format_version": 1, **legacy.as_fields(name, state)}
        self._from_fields(PICKLES[name].upgraded(record, f"the pickle of a {name}"))


def _empty_fields(instance: Any) -> Record:
    """For those that were added after the release that wrote a pickle."""
    factories = {field.name: field.default_factory for field in fields(instance)}
    return {name: make() for name, make in factories.items() if make is not MISSING}

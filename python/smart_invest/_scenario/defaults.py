"""What `defaults = "planning"` makes of the keys that a scenario leaves unstated.

Those that depend on the data are in `arrays.defaults`.
"""

from typing import Any, TypeVar

from smart_invest._scenario.fields import TomlTable
from smart_invest._scenario.settings import Settings, as_table

_Table = TypeVar("_Table", bound=TomlTable)

_BY_KIND: dict[str, dict[str, Any]] = {
    "slow": {"ramp_basis": "installed"},
    "storage": {"rating": "grid"},
}
_BY_TABLE: dict[str, dict[str, Any]] = {
    "operation": {"start": "cyclic"},
    "search": {"tune_policy": True},
}


def with_defaults(settings: Settings) -> Settings:
    """Fills in the planning defaults, which still count as unstated afterwards."""
    if settings.defaults != "planning":
        return settings
    tables = {name: _filled(getattr(settings, name), keys) for name, keys in _BY_TABLE.items()}
    tech = {
        name: _filled(spec, _BY_KIND.get(spec.kind, {})) for name, spec in settings.tech.items()
    }
    return settings.model_copy(update=tables | {"tech": tech})


def stated_table(settings: Settings) -> dict[str, Any]:
    """As `as_table`, but without the unstated keys whose meaning `defaults` changes."""
    table: dict[str, Any] = as_table(settings)
    for name, keys in _BY_TABLE.items():
        for key in keys.keys() - getattr(settings, name).model_fields_set:
            del table[name][key]
    for name, spec in settings.tech.items():
        for key in _BY_KIND.get(spec.kind, {}).keys() - spec.model_fields_set:
            del table["tech"][name][key]
    return table


def _filled(spec: _Table, defaults: dict[str, Any]) -> _Table:
    stated = spec.model_fields_set
    unstated = {key: value for key, value in defaults.items() if key not in stated}
    return spec.model_construct(stated, **(dict(spec) | unstated))

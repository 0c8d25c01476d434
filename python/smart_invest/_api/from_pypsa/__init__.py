"""`from_pypsa`: a scenario from a PyPSA network."""

import os
import warnings
from collections.abc import Collection, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import tomli_w

from smart_invest._api.from_pypsa.network import Imported, translate
from smart_invest._errors import DataWarning, InputError
from smart_invest._scenario import Scenario, load
from smart_invest._storage.files import writable_folder, write_together

_SCENARIO, _HOURS = "scenario.toml", "series.parquet"


def from_pypsa(
    network: Any,
    *,
    forecast: str | Mapping[str, Any] = "perfect",
    load_forecast: str | Mapping[str, Any] = "perfect",
    slow: Collection[str] = (),
) -> Scenario:
    """The scenario of an hourly network, or of the file or folder that holds one.

    `forecast` is that of variable generators, and `slow` names the carriers that are committed a
    day ahead. A solved network gives its solved sizes. What is approximated is warned of, and what
    cannot be carried is refused by name.
    """
    imported = _imported(network, forecast, load_forecast, slow)
    scenario = _scenario(imported)
    for remark in imported.remarks:
        warnings.warn(remark, DataWarning, stacklevel=2)
    return scenario


def write_scenario(
    path: Path, out: Path, forecast: str, load_forecast: str, slow: Collection[str]
) -> Path:
    """The same as files that can be edited. What was approximated is in comments at the top."""
    folder = writable_folder(out)
    for name in (_SCENARIO, _HOURS):
        if os.path.lexists(folder / name):
            raise InputError(f"{folder / name} exists already. Choose another folder.")
    imported = _imported(path, forecast, load_forecast, slow)
    _scenario(imported)
    tables, hours, remarks = imported
    series = {n: {"file": _HOURS, "column": n, **keys} for n, keys in tables["series"].items()}
    comments = "".join(f"# {line}\n" for remark in remarks for line in remark.splitlines())
    text = f"{comments}\n{tomli_w.dumps(tables | {'series': series})}"
    write_together({folder / _SCENARIO: text.encode(), folder / _HOURS: hours.to_parquet()})
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=2)
    return folder / _SCENARIO


def _imported(network: Any, forecast: Any, load_forecast: Any, slow: Collection[str]) -> Imported:
    try:
        pypsa = import_module("pypsa")
    except ImportError:
        raise InputError("This needs PyPSA: install it with `pip install pypsa`.") from None
    if isinstance(network, str | os.PathLike):
        network = _opened(pypsa, Path(network))
    if not isinstance(network, pypsa.Network):
        raise InputError(f"network is a {type(network).__name__}. Give a pypsa.Network or a path.")
    return translate(network, forecast, load_forecast, [slow] if isinstance(slow, str) else slow)


def _opened(pypsa: Any, path: Path) -> Any:
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a file or folder that PyPSA exported.")
    try:
        # PyPSA would otherwise ask the internet for a newer release of itself.
        with (
            pypsa.option_context("general.allow_network_requests", False),
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("ignore", FutureWarning)
            return pypsa.Network(path)
    except Exception as error:  # each of its formats fails in its own way
        raise InputError(f"PyPSA cannot read {path}: {error}") from None


def _scenario(imported: Imported) -> Scenario:
    tables, hours, _ = imported
    series = {name: {"values": hours[name], **keys} for name, keys in tables["series"].items()}
    return load(tables | {"series": series})

"""`from_pypsa`: a scenario from a PyPSA network."""

import os
import warnings
from collections.abc import Callable, Collection, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from smart_invest._api.from_pypsa.constraints import co2_usd_per_t, yearly_cap_t
from smart_invest._api.from_pypsa.drafts import Keys
from smart_invest._api.from_pypsa.findings import Findings
from smart_invest._api.from_pypsa.network import Translated, translate
from smart_invest._api.from_pypsa.periods import pathway_table, year_tables
from smart_invest._api.from_pypsa.policy import policy_keys
from smart_invest._api.from_pypsa.tables import Forecasts, Names, Period, period
from smart_invest._errors import DataWarning, InputError
from smart_invest._scenario import Scenario, as_layer, load, merged
from smart_invest._storage.files import writable_folder, write_together

_SCENARIO = "scenario.toml"


class _Imported(NamedTuple):
    periods: list[Period]
    pathway: Keys | None
    remarks: list[str]

    def tables(self, source: Callable[[Period, str], Keys]) -> Keys:
        """`source` gives the keys that say where a series' values are."""
        by_year = {
            each.year or 0: each.tables
            | {"series": {n: source(each, n) | keys for n, keys in each.tables["series"].items()}}
            for each in self.periods
        }
        first = next(iter(by_year.values()))
        return (
            first | {"pathway": self.pathway, "year": year_tables(by_year)}
            if self.pathway
            else first
        )

    def scenario(self) -> Scenario:
        return load(self.tables(lambda each, name: {"values": each.hours[name]}))


def from_pypsa(
    network: Any,
    *,
    forecast: str | Mapping[str, Any] = "perfect",
    load_forecast: str | Mapping[str, Any] = "perfect",
    slow: Collection[str] = (),
) -> Scenario:
    """The scenario of a PyPSA network, with planning defaults.

    A solved network gives its solved capacities, and one with several investment periods gives a
    pathway. Each approximation is a `DataWarning`.

    Args:
        network: A `pypsa.Network`, or the file or folder that PyPSA exported it to.
        forecast: The forecast of wind, solar and other weather, as a series' `forecast`.
        load_forecast: The same for the loads.
        slow: The carriers of the generators that are committed a day ahead.

    Raises:
        InputError: It names every part of the network that a scenario cannot carry.

    Example:
        >>> plan = si.from_pypsa("plan.nc", forecast="persistence", slow=["coal"])  # doctest: +SKIP
    """
    imported = _imported(network, Forecasts(forecast, load_forecast), slow)
    scenario = imported.scenario()
    for remark in imported.remarks:
        warnings.warn(remark, DataWarning, stacklevel=2)
    return scenario


def write_scenario(
    path: Path, out: Path, forecast: str, load_forecast: str, slow: Collection[str]
) -> tuple[Path, bool]:
    """The same as files that can be edited, and whether it is a pathway.

    What was approximated is in comments at the top.
    """
    folder = writable_folder(out)
    _require_free(folder / _SCENARIO)
    imported = _imported(path, Forecasts(forecast, load_forecast), slow)
    imported.scenario()

    def file_of(each: Period) -> str:
        return f"series-{each.year}.parquet" if imported.pathway else "series.parquet"

    tables = imported.tables(lambda each, name: {"file": file_of(each), "column": name})
    comments = "".join(f"# {line}\n" for remark in imported.remarks for line in remark.splitlines())
    files = {folder / file_of(each): each.hours.to_parquet() for each in imported.periods}
    _require_free(*files)
    write_together(files | {folder / _SCENARIO: f"{comments}\n{tomli_w.dumps(tables)}".encode()})
    for remark in imported.remarks:
        warnings.warn(remark, DataWarning, stacklevel=2)
    return folder / _SCENARIO, bool(imported.pathway)


def _require_free(*paths: Path) -> None:
    for path in filter(os.path.lexists, paths):
        raise InputError(f"{path} exists already. Choose another folder.")


def _imported(given: Any, forecasts: Forecasts, slow: Collection[str]) -> _Imported:
    network, findings = _network(given), Findings()
    translated = translate(network, [slow] if isinstance(slow, str) else slow, findings)
    names, timelines = Names(translated), translated.context.timelines
    weights = network.investment_period_weightings
    periods = [
        period(
            translated,
            names,
            each,
            forecasts,
            yearly_cap_t(translated.co2_caps, each, dict(weights["years"])),
        )
        for each in timelines
    ]
    if len(periods) > 1:
        return _Imported(periods, pathway_table(network, timelines, findings), findings.remarks)
    if (weight := timelines[0].weight * weights["objective"].prod()) != 1:
        findings.approximate(f"Each hour counts once here, so costs are PyPSA's over {weight:g}.")
    keys = _policy(_Imported(periods, None, []).scenario(), translated, names, findings)
    periods = [periods[0]._replace(tables=merged(periods[0].tables, as_layer(keys)))]
    return _Imported(periods, None, findings.remarks)


def _policy(scenario: Scenario, network: Translated, names: Names, findings: Findings) -> Keys:
    context = network.context
    water_usd = {
        names.tech[each]: each.water_usd_per_mwh
        for each in network.drafts
        if each.water_usd_per_mwh is not None
    }
    co2_usd = co2_usd_per_t(network.co2_caps, context.timelines[0]) if context.is_solved else 0
    is_sized = context.is_solved or not any(each.is_extendable for each in network.drafts)
    return policy_keys(scenario, water_usd, co2_usd, is_sized=is_sized, findings=findings)


def _network(given: Any) -> Any:
    try:
        pypsa = import_module("pypsa")
    except ImportError:
        raise InputError("This needs PyPSA: install it with `pip install pypsa`.") from None
    if pypsa.__version__.startswith("0."):
        raise InputError(
            f"This needs PyPSA 1.0 or later, but {pypsa.__version__} is installed. Run "
            "`pip install --upgrade pypsa`; it still reads the files of earlier releases."
        )
    network = _opened(pypsa, Path(given)) if isinstance(given, str | os.PathLike) else given
    if not isinstance(network, pypsa.Network):
        raise InputError(f"network is a {type(network).__name__}. Give a pypsa.Network or a path.")
    return network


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

"""A whole network as the tables of a scenario."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from smart_invest import _core
from smart_invest._api.from_pypsa.parts import parts
from smart_invest._api.from_pypsa.technologies import Keys, Translator
from smart_invest._errors import InputError
from smart_invest._scenario import suggestion

_CARRIED = {"Generator", "StorageUnit", "Line", "Transformer", "Link", "Load", "GlobalConstraint"}
_DESCRIPTIVE = {"Bus", "Carrier", "LineType", "TransformerType", "Shape", "SubNetwork"}
# Results have columns named after these.
_RESERVED = {"load", "curtailed", "unserved", "spilled", "theta", "method", "iteration", "on_path"}
_LOST_LOAD_USD_PER_MWH = 3000.0
_NAMES_SHOWN = 3


class Imported(NamedTuple):
    """Each series' table lacks its values, which are the column of `hours` that has its name."""

    tables: dict[str, Any]
    hours: pd.DataFrame
    remarks: list[str]


def translate(network: Any, forecast: Any, load_forecast: Any, slow: Collection[str]) -> Imported:
    _refuse_other_components(network)
    remarks: list[str] = []
    hours = pd.DataFrame(index=_hourly_index(network))
    years, weight = _core.years(len(hours)), _weight(network, remarks)
    carriers = set(network.generators["carrier"])
    if unknown := sorted(set(slow) - carriers):
        hint = suggestion(unknown[0], carriers)
        raise InputError(f"slow names {unknown[0]!r}, which is no generator's carrier. {hint}")
    co2 = network.carriers["co2_emissions"].to_dict()
    translator = Translator(years * weight, bool(network.is_solved), co2, slow, {})
    series: dict[str, Keys] = {}
    columns: dict[str, Any] = {}

    def named(name: str, values: Any, how: Any) -> str:
        columns[name], series[name] = np.broadcast_to(values, len(hours)), {"forecast": how}
        return name

    zones: dict[str, Keys] = {str(bus): {} for bus in network.buses.index}
    for bus, load_mw in _loads(network).items():
        zones[bus]["load"] = named(f"{bus} load", load_mw, load_forecast)
    tech = _technologies(network, translator)
    for name, keys in tech.items():
        for key in [key for key, value in keys.items() if isinstance(value, np.ndarray)]:
            keys[key] = named(
                f"{name} {key}", keys[key], forecast if key == "series" else "perfect"
            )

    for how, names in translator.approximated.items():
        more = f" and {len(names) - _NAMES_SHOWN} more" * (len(names) > _NAMES_SHOWN)
        remarks.append(f"{', '.join(names[:_NAMES_SHOWN])}{more}: {how}.")
    operation = _start(network, remarks) | _lost_load(network, tech, years, remarks)
    tables = {"series": series, "zone": zones, "operation": operation, "tech": tech}
    tables |= _limits(network, years)
    return Imported(tables, pd.DataFrame(columns, index=hours.index), remarks)


def _refuse_other_components(network: Any) -> None:
    if network.has_periods or network.has_scenarios:
        raise InputError("The network has investment periods or scenarios. Give one of them.")
    for table in network.components.values():
        if table.name not in _CARRIED | _DESCRIPTIVE and len(table.static):
            raise InputError(
                f"{table.name} {table.static.index[0]!r} cannot be carried: a scenario takes "
                "buses, loads, generators, storage units, lines and two-ended links. Remove it, "
                "or state it as one of those."
            )
    for port in network.links.filter(regex=r"^bus([2-9]|\d\d)$"):
        if len(names := network.links.index[network.links[port].fillna("") != ""]):
            raise InputError(f"Link {names[0]!r} has a {port}, but only two ends can be carried.")


def _hourly_index(network: Any) -> pd.Index:
    snapshots = network.snapshots
    if not isinstance(snapshots, pd.DatetimeIndex):
        return pd.RangeIndex(len(snapshots))
    if (gaps := np.diff(snapshots) != np.timedelta64(1, "h")).any():
        after = snapshots[gaps.argmax()]
        raise InputError(f"The snapshot after {after} is not an hour later. Give hourly ones.")
    in_utc = snapshots.tz_convert("UTC") if snapshots.tz else snapshots.tz_localize("UTC")
    return in_utc.rename("time_utc")


def _weight(network: Any, remarks: list[str]) -> float:
    """What an hour counts for in the objective."""
    weights = network.snapshot_weightings
    weight = float(weights["objective"].iloc[0])
    if (weights["objective"] != weight).any() or (weights["stores"] != 1).any() or weight <= 0:
        raise InputError(
            "snapshot_weightings cannot be carried. Each snapshot must be one hour for stores, "
            "and count the same in the objective."
        )
    if weight != 1:
        remarks.append(f"Each hour counts once here, so costs are PyPSA's over {weight:g}.")
    return weight


def _loads(network: Any) -> dict[str, Any]:
    by_bus: dict[str, Any] = defaultdict(float)
    for part in parts(network.components["Load"]):
        by_bus[part["bus"]] = by_bus[part["bus"]] + part.hourly("p_set")
    for bus, load_mw in by_bus.items():
        if np.min(load_mw) < 0 or bus not in network.buses.index:
            raise InputError(f"The load at {bus!r} is below 0 in some hour, or that is no bus.")
    return by_bus


def _technologies(network: Any, translator: Translator) -> dict[str, Keys]:
    tech: dict[str, Keys] = {}
    for kind, keys_of in {
        "Generator": translator.generator,
        "StorageUnit": translator.storage_unit,
        "Line": translator.line,
        "Transformer": translator.line,
        "Link": translator.link,
    }.items():
        for part in parts(network.components[kind]):
            name = f"{part.name} {kind}" if part.name in _RESERVED.union(tech) else part.name
            tech[name] = {
                key: value.item() if isinstance(value, np.generic) else value
                for key, value in keys_of(part).items()
                if value is not None
            }
    return tech


def _start(network: Any, remarks: list[str]) -> Keys:
    stores = network.storage_units[network.storage_units["active"]]
    is_cyclic = stores["cyclic_state_of_charge"]
    if not is_cyclic.any():
        return {"warmup_h": 0} if len(stores) else {}
    if not is_cyclic.all():
        remarks.append(f"StorageUnit {is_cyclic.idxmin()!r} starts as it ends, as the others do.")
    return {"start": "cyclic"}


def _lost_load(network: Any, tech: dict[str, Keys], years: float, remarks: list[str]) -> Keys:
    """PyPSA sheds nothing, so the price must be too high for the same optimum to."""
    if network.is_solved and network.buses_t["marginal_price"].size:
        dearest_usd = network.buses_t["marginal_price"].to_numpy().max()
    else:
        # One hour may have to pay for a MW of plant, and for the lines that bring it.
        by_kind: dict[str, float] = defaultdict(float)
        for keys in tech.values():
            usd = keys.get("fixed_cost", 0) * years * keys.get("duration_h", 1)
            by_kind[keys["kind"]] = max(
                by_kind[keys["kind"]], usd + keys.get("cost_usd_per_mwh", 0)
            )
        dearest_usd = sum(by_kind.values())
    usd = max(float(f"{3 * dearest_usd:.2g}"), _LOST_LOAD_USD_PER_MWH)
    remarks.append(
        f"PyPSA never sheds load. Here that costs {usd:,.0f} $/MWh, so as to leave its optimum "
        "alone. Set operation.unserved_usd_per_mwh to what lost load is worth to you."
    )
    return {"unserved_usd_per_mwh": usd}


def _limits(network: Any, years: float) -> dict[str, Keys]:
    caps_t = []
    weights = network.snapshot_weightings["generators"]
    for name, row in network.global_constraints.iterrows():
        asked = row["type"], row["carrier_attribute"], row["sense"]
        if asked != ("primary_energy", "co2_emissions", "<=") or weights.nunique() > 1:
            raise InputError(
                f"GlobalConstraint {name!r} cannot be carried: only a cap on co2_emissions can. "
                "Remove it."
            )
        caps_t.append(float(row["constant"] / weights.iloc[0] / years))
    return {"limits": {"max_co2_t": min(caps_t)}} if caps_t else {}

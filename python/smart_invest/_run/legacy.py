"""What `stored_work` must know of release 0.1.0. The files themselves are `_storage.legacy`'s."""

import json

from smart_invest._scenario import SHADOW_PRICES
from smart_invest._scenario.arrays import Problem
from smart_invest._scenario.arrays.fingerprints import hash_of, without_sources
from smart_invest._scenario.settings import as_table
from smart_invest._storage.formats import Record

# The keys of a scenario that have defaults in release 0.1.0. Its fingerprint spelt those out.
_KEYS = frozenset(
    {
        *("format_version", "seed", "series", "operation", "economics", "search", "ensemble"),
        *("limits", "tech", "horizon_h", "theta", "unserved_usd_per_mwh", "warmup_h", "split"),
        *("interest_rate", "co2_usd_per_t", "so2_usd_per_t", "nox_usd_per_t"),
        *("fuel_usd_per_mmbtu", "method", "tune_theta", "min_theta", "max_theta", "max_step"),
        *("min_step", "patience", "samples", "cvar_weight", "cvar_level", "held_out", "optimize"),
        *("existing", "min_capacity", "capital_cost", "fixed_cost", "availability", "renewable"),
        *("cost_usd_per_mwh", "incentive_usd_per_mwh", "duration_h", "charge_efficiency"),
        *("discharge_efficiency", "charge_usd_per_mwh", "discharge_usd_per_mwh", "bands"),
        *("ramp_up", "ramp_down", "notice_h", "ramp_basis"),
    }
)


def has_fingerprint_of(problem: Problem, stored: Record) -> bool:
    """A match proves that the scenario is the same. A mismatch proves nothing."""
    return stored.get("fingerprint_0_1_0") == _fingerprint(problem)


def asks_the_same(problem: Problem, result: Record) -> bool:
    """Whether the keys that change no simulation are the same, as far as a result shows them."""
    settings = problem.settings
    limits = {key: each["limit"] for key, each in result.get("limits", {}).items()}
    was_cut_short = result.get("search_status") == "max_evaluations"
    return (
        limits == {key: limit for key, limit in settings.limits if limit is not None}
        and result.get("cvar_level") in (None, settings.ensemble.cvar_level)
        and (not was_cut_short or result["evaluations"] == settings.search.max_evaluations)
    )


def search_was_corrected(problem: Problem, stored: Record) -> bool:
    """Whether a search of 0.1.0 met a rule that has changed since, and may now end elsewhere."""
    if stored["release"] != "0.1.0":
        return False
    result = stored["result"]
    searched = {size.name for size in problem.sizes if size.optimize}
    return any(
        # A power that follows its storage's energy was held at its start.
        (size.follows and size.follows[0] in searched)
        # A search could end below the existing capacity, though that saved nothing.
        or (size.optimize and result["capacity"][size.name] < min(size.existing, size.upper))
        # A search of both energy and power could stall with no storage.
        or (size.optimize and size.name not in problem.settings.tech)
        for size in problem.sizes
    ) or any(
        # A binding limit was met by capacities alone, with no shadow price.
        key in SHADOW_PRICES and limit.get("cost_usd") != 0
        for key, limit in result.get("limits", {}).items()
    )


def _fingerprint(problem: Problem) -> str:
    """It holds generated numbers, whose last bits vary with the processor and with NumPy."""
    table = without_sources(problem, as_table(problem.settings, defaults=_KEYS))
    table["format_version"] = 1
    starts = [year.aligned.start for year in problem.years]
    forecasts = {
        name: f"Forecast(method={how.method!r}, description={how.description!r}, "
        f"kind={how.kind!r}, rmse={how.rmse!r})"
        for name, how in problem.forecasts.items()
    }
    arrays = [each.units for each in problem.technologies]
    for year in problem.years:
        for by_name in (year.aligned.values, year.aligned.forecasts, year.forecast_tables):
            arrays += by_name.values()
    described = ["0.1.0", table, starts, forecasts, problem.synthetic]
    return hash_of(json.dumps(described, default=repr), arrays)

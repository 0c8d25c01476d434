"""The top of a report: what the plan costs, what it builds and closes, and how well it serves."""

from collections.abc import Iterator
from typing import NamedTuple

from smart_invest._result.result_data import ResultData, size_units
from smart_invest._result.sections import has_one_draw_of_outages
from smart_invest._result.tables import TextTable
from smart_invest._result.words import days_a_year, number, percent, rounded, usd
from smart_invest._scenario import STORAGE_PARTS, title_of
from smart_invest.plots._groups import groups

# A change of less than this share of a capacity is the search's rounding.
_NEGLIGIBLE = 1e-6
# Above this share, lost load is much of what the system as it stands would cost.
_MUCH_UNSERVED = 1e-4


class Tile(NamedTuple):
    label: str
    figure: str
    note: str = ""


def title(result: ResultData) -> str:
    return result._plot_data.get("title") or title_of(result.scenario)


def verdict(result: ResultData) -> str:
    if result.search_status is None:
        return "The given mix, and what it costs"
    if result.search_status != "converged":
        return "The best mix so far"
    if not result.limits:
        return "The cheapest mix found"
    met = all(limit["met"] for limit in result.limits.values())
    return "The cheapest mix found within the limits" if met else "The mix nearest to the limits"


def tiles(result: ResultData) -> Iterator[Tile]:
    span = "a year" if result.years == 1 else f"over {number(result.hours)} hours"
    if (error_usd := result.total_cost_stderr_usd) is not None:
        span += f", standard error {usd(error_usd, rounded)}"
    yield Tile("Total cost", usd(result.total_cost_usd, rounded), span)
    if baseline := result.baseline:
        more_usd = result.total_cost_usd - baseline["total_cost_usd"]
        figure = f"{usd(abs(more_usd), rounded)} {'more' if more_usd > 0 else 'less'}"
        note = f"which costs {usd(baseline['total_cost_usd'], rounded)}"
        if baseline["unserved_mwh"] > _MUCH_UNSERVED * result.load_mwh > 0:
            share = percent(baseline["unserved_mwh"] / result.load_mwh)
            note += f", counting the {share} of load that it would shed"
        yield Tile("Against the system as it stands", figure, note)
    if result.lcoe_usd_per_mwh is not None:
        yield Tile("Levelised cost", f"{result.lcoe_usd_per_mwh:z,.2f} $/MWh", "of energy served")
    before = f"from {rounded(baseline['co2_t'])} t" if baseline else ""
    yield Tile("CO2", f"{rounded(result.co2_t)} t", before)
    before = f"from {baseline['renewable_share']:.1%}" if baseline else "of the load"
    yield Tile("Renewable share", f"{result.renewable_share:.1%}", before)
    if lost := result.reliability:
        days = days_a_year(lost["lost_load_days_per_year"])
        note = f"expected unserved energy (EUE): {number(lost['unserved_mwh_per_year'])} MWh a year"
        note += ", in one draw of outages" * has_one_draw_of_outages(result)
        yield Tile("Loss-of-load expectation (LOLE)", days, note)


def changes(result: ResultData) -> TextTable:
    """The capacities that are built or closed. In a large system they are summed by group."""
    units, rows = size_units(result), []
    for label, names in _capacities_by_group(result).items():
        sizes = [size for name in names if (size := (result.sizes or {}).get(name))]
        unit, standing = units[names[0]], sum(result.capacity[name] for name in names)
        least = _NEGLIGIBLE * max(standing, sum(size["existing"] for size in sizes))
        built, closed = (sum(size[key] for size in sizes) for key in ("built", "retired"))
        actions = [
            f"{verb} {number(amount)} {unit}"
            for verb, amount in (("build", built), ("close", closed))
            if amount > least
        ]
        if actions:
            action = ", and ".join(actions)
            stores = [result.technologies[name] for name in names if unit == "MWh"]
            delivered_mw = sum(store.get("delivered_mw", 0) for store in stores)
            power = f" ({number(delivered_mw)} MW)" if delivered_mw else ""
            rows.append(
                [label, action[0].upper() + action[1:], f"{number(standing)} {unit}{power}"]
            )
    return TextTable(["", "What to do", "Then standing"], rows)


def _capacities_by_group(result: ResultData) -> dict[str, list[str]]:
    """The powers of storage stand apart from its energy."""
    found = {}
    for label, names in groups(result).items():
        found[label] = names
        for part in STORAGE_PARTS:
            powers = {f"{name}.{part}" for name in names} - result.technologies.keys()
            if sized := sorted(powers & result.capacity.keys()):
                found[f"{label}.{part}"] = sized
    return found

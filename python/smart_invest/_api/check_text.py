"""What `check` found, as text."""

import json
from collections.abc import Iterator
from typing import Any

from smart_invest._api.estimates_text import estimate_lines


def check_text(found: dict[str, Any]) -> str:
    return "\n".join(_lines(found))


def _lines(found: dict[str, Any]) -> Iterator[str]:
    yield f"Scenario: {found['scenario']}"
    if found["synthetic"]:
        yield f"Synthetic, not real data: {', '.join(found['synthetic'])}"
    years = [found, *found["later_years"]]
    for number, year in enumerate(years, 1):
        yield ""
        yield f"Weather year {number}" if len(years) > 1 else "Series"
        for name, series in year["series"].items():
            yield from _series_lines(name, series)
        yield f"  Simulated: {_span_text(year)}"
    yield "\nTechnologies (prices are after taxes and incentives)"
    for name, technology in found["technologies"].items():
        yield from _technology_lines(name, technology)
    if zones := found.get("zones"):
        yield "\nZones"
        for name, zone in zones.items():
            peak, firm = (_amount(zone[key], "MW") for key in ("peak_load_mw", "firm_capacity_mw"))
            load = f"load {zone['load']}, with a peak of {peak}" if zone["load"] else "no load"
            yield f"  {name}: {load}; {firm} of firm capacity"
    yield ""
    if found["members"] > 1:
        yield f"An ensemble of {found['members']} members."
    yield _firm_text(found["firm_capacity_mw"], found["peak_load_mw"])
    if "estimates" in found:  # not in a pickle of 0.2.0
        yield from estimate_lines(found["estimates"])
    yield from (f"Note: {note}" for note in found["notes"])
    yield from (f"Warning: {warning}" for warning in found["warnings"])


def _span_text(span: dict[str, Any]) -> str:
    if span["first_hour_utc"] is None:
        return f"{span['hours']:,} hours, with no times"
    first, last = (span[key][:16].replace("T", " ") for key in ("first_hour_utc", "last_hour_utc"))
    return f"{span['hours']:,} hours, {first} to {last} UTC"


def _series_lines(name: str, series: dict[str, Any]) -> Iterator[str]:
    column = f', column "{series["column"]}"' if series["column"] else ""
    yield f"  {name}: {series['source']}{column}"
    if series["timezone"]:
        times = f'"{series["time_column"]}", ' if series["time_column"] else ""
        label = f", marking the hour's {series['time_label']}" if series["time_label"] else ""
        yield f"    times     {times}zone {series['timezone']}{label}"
    yield f"    span      {_span_text(series)}"
    gaps = f"{series['filled_h']} h filled" if series["filled_h"] else "none"
    yield f"    gaps      {gaps}"
    digits = ",.0f" if series["peak"] >= 1000 else ".4g"
    low, mean, peak = (format(series[key], digits) for key in ("min", "mean", "peak"))
    yield f"    values    minimum {low}, mean {mean}, peak {peak} ({series['unit']})"
    yield f"    forecast  {series['forecast']}"


def _technology_lines(name: str, found: dict[str, Any]) -> Iterator[str]:
    place = f" in {' and '.join(found['zones'])}" if "zones" in found else ""
    parts = [found["kind"] + place, _amount(found["capacity"], found["unit"])]
    if found["availability"] < 1:
        parts.append(f"{found['availability']:.0%} available")
    if "delivered_mw" in found:
        delivered, drawn = (_amount(found[key], "MW") for key in ("delivered_mw", "drawn_mw"))
        parts.append(f"delivers up to {delivered} and draws up to {drawn}")
    elif "power_mw" in found:  # in a pickle of 0.1.0
        parts.append(_amount(found["power_mw"], "MW"))
    elif found["bands"] == 1:
        parts.append(f"{found['min_price_usd_per_mwh']:,.2f} $/MWh")
    else:
        low, high = found["min_price_usd_per_mwh"], found["max_price_usd_per_mwh"]
        parts.append(f"{low:,.2f} to {high:,.2f} $/MWh in {found['bands']:,} bands")
    yield f"  {name}: {', '.join(parts)}"
    if rules := found.get("rules"):
        yield "    " + ", ".join(f"{key} = {json.dumps(value)}" for key, value in rules.items())
    for size in filter(None, (found, found.get("power"), found.get("charge_power"))):
        if size["optimize"] or size["yearly_usd_per_unit"]:
            above = f" above {_amount(size['existing'], size['unit'])}" if size["existing"] else ""
            how = "optimised" if size["optimize"] else "fixed"
            how = "a power that follows the store's size" if size.get("follows_energy") else how
            cost = f"{size['yearly_usd_per_unit']:,.0f} $ a year for each {size['unit']}{above}"
            upkeep_usd = size["existing"] and size.get("existing_usd_per_unit")
            kept = f", and {upkeep_usd:,.0f} $ for each that is kept" if upkeep_usd else ""
            yield f"    {how}; {cost}{kept}"


def _amount(value: float, unit: str) -> str:
    return f"{value:,.0f} {unit}" if value >= 1000 else f"{value:.4g} {unit}"


def _firm_text(firm_mw: float, peak_mw: float) -> str:
    firm = f"Firm capacity (available slow and fast plant), {_amount(firm_mw, 'MW')},"
    peak = f"the peak load, {_amount(peak_mw, 'MW')}"
    if firm_mw >= peak_mw:
        return f"{firm} covers {peak}."
    return (
        f"{firm} does not cover {peak}: it is {_amount(peak_mw - firm_mw, 'MW')} short. Load is "
        "shed whenever wind, solar and stores do not make that up."
    )

"""Words for the places where two parts of a report would seem to disagree."""

from collections.abc import Iterator

import numpy as np

from smart_invest._result.records import LostLoadEvent
from smart_invest._result.region import clock_name, local_times
from smart_invest._result.result_data import ResultData
from smart_invest._result.words import rounded, usd

# A technology breaks even if its figures are within this share of what its capacity costs.
_EVEN = 0.04
_NAMED = 3


def worst_event_shown(result: ResultData) -> LostLoadEvent | None:
    """The worst event, if it is in the weather year or sample whose hours the result holds."""
    event = result.reliability["worst_event"] if result.reliability else None
    is_elsewhere = event and result.members and event["member"] != result.members[0]["label"]
    return None if is_elsewhere else event


def hours_drawn(result: ResultData) -> str:
    """Which week the plot of dispatch shows."""
    if not (event := result.reliability["worst_event"] if result.reliability else None):
        return "No load was lost, so this is the week in which net load varies most."
    if worst_event_shown(result) is None:
        return (
            f"The worst event is in {event['member']}, whose hours are not kept. These hours are "
            "of the first weather year or sample."
        )
    text = "These are the hours around the worst loss-of-load event."
    if (seconds := local_times(result)) is None or clock_name(result) == "UTC":
        return text
    begins = np.datetime64(int(seconds[event["first_hour"]]), "s").item()
    return f"{text} It begins on {begins:%d %b %Y at %H:%M} in {clock_name(result)}."


def profit_against_worth(result: ResultData) -> Iterator[str]:
    """Capacity that pays for itself in the whole system may still lose at hourly prices."""
    apart = {}
    for name, tech in result.technologies.items():
        size = (result.sizes or {}).get(name)
        if size and "marginal_worth_usd_per_year" in size and "profit_usd" in tech:
            cost_usd = size["marginal_cost_usd_per_year"]
            is_even = abs(size["marginal_worth_usd_per_year"] - cost_usd) <= _EVEN * cost_usd
            if is_even and abs(tech["profit_usd"]) > _EVEN * tech["investment_cost_usd"] > 0:
                apart[name] = tech["profit_usd"]
    largest = sorted(apart, key=lambda name: -abs(apart[name]))[:_NAMED]
    for name in largest:
        verb = "loses" if apart[name] < 0 else "gains"
        yield (
            f"{name} {verb} {usd(abs(apart[name]), rounded)} at hourly prices, although one more "
            "unit of it saves about what it costs."
        )
    if largest:
        yield (
            "Both hold, because the two tables measure different things. An hour's price is set "
            "after slow plant was committed and storage was filled, on forecasts that turned out "
            "wrong. So it leaves out the starts, minimum output and shortages that a capacity "
            "avoids or causes in other hours. Marginal worth counts all of those. Use marginal "
            "worth to judge the plan, and profit to see what a market of energy alone would pay."
        )

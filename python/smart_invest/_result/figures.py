"""The table of figures: each one's key, label, unit and format, and where it is shown.

The text summary, the report and a sweep's summary all read it. A figure is shown in the order of
the rows, wherever its row says and the result has a value for its key.
"""

from collections.abc import Callable
from enum import Flag, auto
from typing import Any, Literal, NamedTuple

from smart_invest._result.words import ABSENT, Money, days_a_year, number, usd

_FORMATS: dict[str, Callable[[Any], str]] = {
    "number": number,
    "price": "{:z,.2f}".format,
    "share": "{:z.1%}".format,
    "route": " to ".join,
}


class Place(Flag):
    TOTALS = auto()  # the first lines of the summary
    LOST_LOAD = auto()  # the lines on reliability
    # The others are tables, with a row for each:
    SWEEP = auto()  # point of a sweep
    MEMBERS = auto()  # weather year or sample
    OUTPUT = auto()  # technology
    EARNINGS = auto()  # technology
    MARGINS = auto()  # capacity
    LINKS = auto()  # link
    ZONES = auto()  # zone
    RESERVES = auto()  # operating reserve


TOTALS, LOST_LOAD, SWEEP, MEMBERS, OUTPUT, EARNINGS, MARGINS, LINKS, ZONES, RESERVES = Place


class Figure(NamedTuple):
    """In a list of lines, a label that is indented belongs to the one above it."""

    key: str
    label: str
    unit: str
    format: Literal["money", "number", "price", "share", "route"]
    places: Place
    note: str = ""  # follows the unit, except in a table

    @property
    def title(self) -> str:
        label = self.label.strip()
        return label[0].upper() + label[1:]

    @property
    def heading(self) -> str:
        """Of a table's column: "Total cost $"."""
        return f"{self.title} {self.unit}".strip()

    def cell(self, value: Any, money: Money) -> str:
        """The value without its unit: "1,250"."""
        if value is None:
            return ABSENT
        return money(value) if self.format == "money" else _FORMATS[self.format](value)

    def text(self, value: Any, money: Money) -> str:
        """The value with its unit and note: "$1,250" or "45.00 $/MWh served"."""
        if self.unit == "$":
            amount = usd(value, money)
        elif self.unit == "days a year":
            amount = days_a_year(value)
        else:
            amount = f"{self.cell(value, money)} {self.unit}".strip()
        return f"{amount} {self.note}".strip()


# fmt: off
_FIGURES = (
    Figure("zones", "Zones", "", "route", LINKS),
    Figure("forward_mwh", "Forward", "MWh", "number", LINKS),
    Figure("back_mwh", "Back", "MWh", "number", LINKS),
    Figure("hours_at_limit", "Hours full", "", "number", LINKS),

    Figure("required_mwh", "Required", "MWh", "number", RESERVES),
    Figure("shortfall_mwh", "Shortfall", "MWh", "number", RESERVES),
    Figure("shortfall_hours", "Hours short", "", "number", RESERVES),

    Figure("revenue_usd", "Revenue", "$", "money", EARNINGS | LINKS),
    Figure("reserve_revenue_usd", "Reserve revenue", "$", "money", EARNINGS),
    Figure("total_cost_usd", "Total cost", "$", "money", TOTALS | SWEEP | MEMBERS),
    Figure("total_cost_stderr_usd", "  standard error", "$", "money", TOTALS | SWEEP),
    Figure("total_cost_difference_usd", "Against the first", "$", "money", SWEEP),
    Figure("total_cost_difference_stderr_usd", "Paired error", "$", "money", SWEEP),
    Figure("investment_cost_usd", "  capital and O&M", "$", "money", TOTALS | EARNINGS),
    Figure("capital_cost_usd", "  capital", "$", "money", TOTALS | EARNINGS),
    Figure("upkeep_cost_usd", "  fixed O&M", "$", "money", TOTALS | EARNINGS),
    Figure("operating_cost_usd", "  operation", "$", "money", TOTALS | EARNINGS),
    Figure("start_cost_usd", "    of which starts", "$", "money", TOTALS),
    Figure("profit_usd", "Profit", "$", "money", EARNINGS),
    Figure("net_earnings_usd", "Net earnings", "$", "money", TOTALS,
           "in sales to demand, after all costs"),
    Figure("cvar_usd", "CVaR", "$", "money", TOTALS),
    Figure("marginal_worth_usd_per_year", "Saves", "$ a year", "money", MARGINS),
    Figure("marginal_cost_usd_per_year", "Costs", "$ a year", "money", MARGINS),
    Figure("lcoe_usd_per_mwh", "Levelised cost", "$/MWh", "price", TOTALS | SWEEP,
           "served"),
    Figure("mean_price_usd_per_mwh", "Mean price", "$/MWh", "price",
           TOTALS | ZONES | RESERVES),

    Figure("renewable_share", "Renewable share", "", "share", TOTALS | SWEEP | MEMBERS,
           "of the load"),
    Figure("load_mwh", "Load", "MWh", "number", TOTALS | ZONES),
    Figure("reserve_margin", "Reserve margin", "", "share", TOTALS,
           "of the peak load, in firm capacity alone"),
    Figure("generation_mwh", "Net output", "MWh", "number", OUTPUT | ZONES),
    Figure("renewable_mwh", "Renewable", "MWh", "number", ZONES),
    Figure("capacity_factor", "Capacity factor", "", "share", OUTPUT),
    Figure("curtailed_mwh", "Curtailed", "MWh", "number", OUTPUT),
    Figure("overflow_mwh", "Overflow", "MWh", "number", OUTPUT),
    Figure("spilled_mwh", "Spilled", "MWh", "number", TOTALS),
    Figure("unserved_mwh", "Unserved", "MWh", "number", MEMBERS | ZONES),
    Figure("reserve_shortfall_mwh", "Reserve shortfall", "MWh", "number", TOTALS | SWEEP | MEMBERS),
    Figure("co2_t", "CO2", "t", "number", TOTALS | SWEEP | OUTPUT),
    Figure("so2_t", "SO2", "t", "number", TOTALS),
    Figure("nox_t", "NOx", "t", "number", TOTALS),
    Figure("capacity_credit", "Capacity credit", "", "share", OUTPUT),

    Figure("lost_load_days_per_year", "  LOLE", "days a year", "number", LOST_LOAD | ZONES,
           "(loss-of-load expectation)"),
    Figure("lost_load_hours_per_year", "  LOLH", "h a year", "number", LOST_LOAD,
           "(loss-of-load hours)"),
    Figure("unserved_mwh_per_year", "  EUE", "MWh a year", "number", LOST_LOAD,
           "(expected unserved energy)"),
)
# fmt: on


def figures_in(place: Place) -> list[Figure]:
    return [figure for figure in _FIGURES if place in figure.places]


def label_of(key: str) -> str:
    return next(figure.label for figure in _FIGURES if figure.key == key)

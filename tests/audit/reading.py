"""What invariants work out from a scenario's keys and a result's hourly table."""

import numpy as np
import pandas as pd

# Two figures are the same if they differ by less than this share of their scale.
ROUNDING = 1e-7


def tables(scenario, *kinds):
    """By name, the technologies of these kinds."""
    return {name: table for name, table in scenario["tech"].items() if table["kind"] in kinds}


def sizes(scenario):
    """Every table that states a capacity: technologies, and the powers of storage."""
    for table in scenario["tech"].values():
        yield table
        yield from (table[key] for key in ("power", "charge_power") if key in table)


class Hours:
    """The hours of a result on one weather year. A system with no zones has the one zone None."""

    def __init__(self, result):
        self.result, self.scenario = result, result.scenario.to_dict()
        self.zones = list(self.scenario.get("zone", [None]))
        self.noise_mw = ROUNDING * self["load_mw"].max()

    def __getitem__(self, column):
        return self.result.hourly[column].to_numpy()

    def of_zone(self, zone, column):
        return self[f"{zone}_{column}" if zone else column]

    def series(self, name, default):
        if name is None:
            return default
        values = self.scenario["series"][name]["values"]
        return values["actual"].to_numpy() if isinstance(values, pd.DataFrame) else values

    def ways(self):
        """Each way of each link: from where, to where, the MW taken and the MW delivered."""
        for name, link in tables(self.scenario, "link").items():
            for sign, (start, end) in ((1, link["zones"]), (-1, link["zones"][::-1])):
                taken_mw = np.maximum(sign * self[f"{name}_flow_mw"], 0)
                yield start, end, taken_mw, link["efficiency"] * taken_mw

    def surplus_mw(self, zone):
        """What reaches a zone and serves no load, which must be its spill."""
        mw = self.of_zone(zone, "unserved_mw") - self.of_zone(zone, "load_mw")
        for name, table in self.scenario["tech"].items():
            if table["kind"] != "link" and table.get("zone") == zone:
                mw = mw + self[f"{name}_mw"]
        for start, end, taken_mw, delivered_mw in self.ways():
            mw = mw + (end == zone) * delivered_mw - (start == zone) * taken_mw
        return mw

    def usable_mw(self, name):
        """Of any technology but storage, in each hour."""
        table = self.scenario["tech"][name]
        share = self.series(table.get("series") or table.get("profile"), 1)
        share = share * (self[f"{name}_in_service"] if table.get("outages") else 1)
        return self.result.capacity[name] * table["availability"] * share

    def stored_mwh(self, name):
        """What each hour's flow at the grid adds to a store's level."""
        table, mw = self.scenario["tech"][name], self[f"{name}_mw"]
        return -mw * np.where(mw < 0, table["charge_efficiency"], 1 / table["discharge_efficiency"])

    def level_rise_mwh(self, name):
        """From before the first hour to the end of the last."""
        level, loss = self[f"{name}_level_mwh"], self.scenario["tech"][name]["loss_per_h"]
        added = self.stored_mwh(name).sum() + self.result.technologies[name].get("inflow_mwh", 0)
        return level[-1] - (level[-1] - added + loss * level[:-1].sum()) / (1 - loss)

    def above(self, what, values, most):
        """A violation for the worst hour in which `values` pass `most`, if there is one."""
        values, most = np.broadcast_arrays(values, most)
        is_over = ~(values - most <= self.noise_mw)
        if is_over.any():
            hour = np.argmax(values - most)
            yield (
                f"{what}: {values[hour]:.8g} is above {most[hour]:.8g} in hour {hour} "
                f"({is_over.sum()} hours in all)"
            )

"""The exceptions to sameness that docs/audit.md states. Each is recognised by its cause."""

import numpy as np

import smart_invest as si
from audit.reading import ROUNDING, tables

PLANT = ("fast", "slow")
_PLANT_TIE_USD_PER_MWH = 0.001
_WIDEST_SLICE = 1 / 8


def with_ties_of(original, reordered):
    """`reordered`, with each plant priced so that the plan sees the price it had in `original`."""
    places = list(tables(original, *PLANT))
    for place, (name, plant) in enumerate(tables(reordered, *PLANT).items()):
        usd = _PLANT_TIE_USD_PER_MWH * (places.index(name) - place)
        if "bands" in plant:
            plant["bands"] = [[mw, price + usd] for mw, price in plant["bands"]]
        else:
            plant["cost_usd_per_mwh"] = plant.get("cost_usd_per_mwh", 0) + usd
    return reordered


def is_ever_planned(name, result):
    """Whether the plan of any hour, those of the warm-up included, counts on a plant."""
    stepper, operation = si.Stepper(result.scenario), result.scenario.to_dict()["operation"]
    warmup_h = operation["warmup_h"] + stepper.hours * (operation["start"] == "cyclic")
    for hour in range(-warmup_h, stepper.hours):
        stepper.step(stepper.forecasts(hour))
        if stepper.plan().output_mw[name].max() > ROUNDING * result.capacity[name]:
            return True
    return False


def splits_a_shortage_anew(first, second, factor):
    """Whether zones' lost load differs, but only by how they share it within a slice."""
    if not first.zones:
        return False

    def by_zone(result, column):
        return result.hourly[[f"{zone}_{column}" for zone in first.zones]].to_numpy()

    load_mw = by_zone(first, "load_mw")
    moved_mw = by_zone(second, "unserved_mw") / factor - by_zone(first, "unserved_mw")
    noise_mw = ROUNDING * load_mw.max()
    return (
        np.abs(moved_mw).max() > noise_mw
        and (np.abs(moved_mw.sum(axis=1)) <= noise_mw).all()
        and (np.abs(moved_mw) <= _WIDEST_SLICE * load_mw + noise_mw).all()
    )

"""The paper's two systems, made from any scenario.

In both, the technologies that are sized are named wind, solar and battery, whatever the user
called them, and nothing else is optimised.
"""

import re
from typing import Any, NamedTuple, TypeAlias

from smart_invest._api.check import check
from smart_invest._errors import InputError
from smart_invest._scenario import Scenario, dotted, load
from smart_invest._studies.setup import Setup, listed

Keys: TypeAlias = dict[str, Any]

BUILT = ("wind", "solar", "battery")
AS_IT_IS = "as it is"
INSTALLED = "with installed ramps"
ENOUGH = "with enough fast plant"

# For each role, the kind of technology that fills it, and a pattern for its name or series.
_ROLES = {
    "wind": ("variable", r"wind|onshore|offshore"),
    "solar": ("variable", r"solar|photovolt|pv|(?<![a-z])sun"),
    "battery": ("storage", r"batt|bess|lithium"),
}
_NOT_FOSSIL = r"nuclear|nuke|hydro(?!gen)|other|geotherm|bio|import"
_GAS_USD_PER_MWH = 1000.0
_AGGREGATED_BANDS = 5


class Fleet(NamedTuple):
    """`plant` has the names in each class: slow_fossil, fast_fossil, other_slow and other."""

    label: str
    scenario: Scenario
    plant: dict[str, list[str]]


def backstop(setup: Setup, dearest_usd_per_mwh: float | None = None) -> Scenario:
    """Wind, solar and a battery beside unlimited `gas`, which may cost up to the price given."""
    keys = _with_roles(setup)
    others = {name: tech for name, tech in keys["tech"].items() if name not in BUILT}
    prices = [tech.get("cost_usd_per_mwh") for tech in others.values() if tech["kind"] == "fast"]
    is_backstop = len(others) == len(prices) == 1 and prices[0] is not None
    price = prices[0] if is_backstop else _GAS_USD_PER_MWH
    gas = {"kind": "fast", "capacity": 2 * setup.checked["peak_load_mw"], "cost_usd_per_mwh": price}
    keys["tech"] = {name: keys["tech"][name] for name in BUILT} | {"gas": gas}
    keys["economics"] = {"interest_rate": keys["economics"]["interest_rate"]}
    keys["operation"]["theta"] = 1.0
    keys["search"] |= {"tune_theta": False, "tune_policy": False}
    setup.notes.append(
        "Fossil plant is unlimited fast gas at one price, with no capital cost or tax, and θ is 1."
        + (f" It replaces {listed(others)}." if others and not is_backstop else "")
    )
    dearest_usd_per_mwh = dearest_usd_per_mwh or price
    if keys["operation"]["unserved_usd_per_mwh"] < 1.1 * dearest_usd_per_mwh:
        keys["operation"]["unserved_usd_per_mwh"] = raised = 2 * dearest_usd_per_mwh
        setup.notes.append(
            f"Unserved load is priced at {raised:,.0f} $/MWh, so that shedding it never beats gas."
        )
    return load(keys)


def fleet(setup: Setup) -> Fleet:
    """The scenario's own plant, fixed."""
    keys = _with_roles(setup)
    plant: dict[str, list[str]] = {
        each: [] for each in ("slow_fossil", "fast_fossil", "other_slow", "other")
    }
    for name, tech in keys["tech"].items():
        if name not in BUILT:
            tech |= {"optimize": False, "capacity": setup.checked["technologies"][name]["capacity"]}
            tech.get("power", {})["optimize"] = False
            plant[_class(name, tech)].append(name)
    for kind, example in (("slow", "coal"), ("fast", "gas")):
        if not plant[f"{kind}_fossil"]:
            raise InputError(
                f"{setup.checked['scenario']}: this study needs a fleet with {kind} fossil plant, "
                f'and found none. Add a [tech.{example}] with kind = "{kind}", or use a scenario '
                "that has a fleet, such as pjm."
            )
    classes = (f"{each}: {listed(names)}" for each, names in plant.items() if names)
    setup.notes.append(f"The fleet is fixed. Its classes are {'; '.join(classes)}.")
    return Fleet(AS_IT_IS, load(keys), plant)


def fleets(setup: Setup) -> list[Fleet]:
    """The fleet on aggregated stacks and sampled forecasts: under the paper's ramp rule, with
    installed ramps, and if it lacks it, under the paper's rule with enough fast plant."""
    given = fleet(setup)
    keys = _on_sampled_forecasts(setup, given.scenario).to_dict()
    stacks = {name: tech["stack"] for name, tech in keys["tech"].items() if "stack" in tech}
    if complete := [name for name, stack in stacks.items() if stack["bands"] == "complete"]:
        for name in complete:
            stacks[name]["bands"] = _AGGREGATED_BANDS
        setup.notes.append(
            f"For speed, each complete stack is cut into {_AGGREGATED_BANDS} bands. Set "
            "tech.NAME.stack.bands for another number."
        )
    slow = [tech for tech in keys["tech"].values() if tech["kind"] == "slow"]
    systems: list[Fleet] = []
    for label, basis in ((INSTALLED, "installed"), (AS_IT_IS, "committed")):
        for tech in slow:
            tech["ramp_basis"] = basis
        systems.insert(0, Fleet(label, load(keys), given.plant))
    setup.notes.append(
        f'The fleet "{AS_IT_IS}" has the paper\'s ramp rule, ramp_basis = "committed". '
        f'"{INSTALLED.capitalize()}" has "installed", which we recommend.'
    )
    fast_fossil = [keys["tech"][name] for name in given.plant["fast_fossil"]]
    fast_mw = sum(tech["capacity"] * tech["availability"] for tech in fast_fossil)
    peak_mw = setup.checked["peak_load_mw"]
    have = f"Fast fossil plant is {fast_mw:,.0f} MW against a peak load of {peak_mw:,.0f} MW"
    if not 0 < fast_mw < peak_mw:
        setup.notes.append(f"{have}, so it is not widened.")
        return systems
    for tech in fast_fossil:
        added_mw = tech["capacity"] * (peak_mw / fast_mw - 1)
        tech |= {"capacity": tech["capacity"] + added_mw, "existing": tech["existing"] + added_mw}
    setup.notes.append(f'{have}. "{ENOUGH.capitalize()}" widens its stack to the peak, for free.')
    return [*systems, Fleet(ENOUGH, load(keys), given.plant)]


def _on_sampled_forecasts(setup: Setup, scenario: Scenario) -> Scenario:
    """Real forecasts stay. Persistence is far worse than those, and perfect ones far better."""
    keys = scenario.to_dict()
    names = [
        name
        for name in dict.fromkeys(keys["tech"][role]["series"] for role in ("wind", "solar"))
        if keys["series"][name]["forecast"] in ("perfect", "persistence")
    ]
    if not names:
        return scenario
    sampled = scenario.set({dotted("series", name, "forecast"): "sampled" for name in names})
    try:
        check(sampled)
    except InputError as error:
        setup.notes.append(f"Warning: the forecasts stay as they are, since {error}")
        return scenario
    setup.notes.append(f"The forecasts of {listed(names)} are replaced by sampled ones.")
    return sampled


def by_stack(scenario: Scenario) -> dict[str, Scenario]:
    """The scenario on complete and on aggregated stacks, if it has tables of units."""
    found = {}
    for label, bands in {"complete": "complete", "aggregated": _AGGREGATED_BANDS}.items():
        keys = scenario.to_dict()
        stacks = [tech["stack"] for tech in keys["tech"].values() if "stack" in tech]
        if not stacks:
            return {"given": scenario}
        for stack in stacks:
            stack["bands"] = bands
        found[label] = load(keys)
    return found


def capital_times(scenario: Scenario, name: str, factor: float) -> Keys:
    """The changes that scale a technology's capital cost, and that of a store's power."""
    tech = scenario.to_dict()["tech"][name]
    sizes = {name: tech} | ({f"{name}.power": tech["power"]} if "power" in tech else {})
    return {
        f"tech.{key}.capital_cost": factor * size["capital_cost"] for key, size in sizes.items()
    }


def _with_roles(setup: Setup) -> Keys:
    """The scenario's keys, with wind, solar and battery under those names and optimised."""
    keys = setup.scenario.to_dict()
    roles: dict[str, str] = {}
    for role in BUILT:
        free = {name: tech for name, tech in keys["tech"].items() if name not in roles}
        name = _find(role, free, setup.checked["scenario"])
        roles[name] = role
        keys["tech"][name]["optimize"] = True
        if name != role:
            setup.notes.append(f"{listed([name])} is taken for the paper's {role}, and named so.")
    keys["tech"] = {roles.get(name, name): tech for name, tech in keys["tech"].items()}
    if keys.pop("limits", None):
        setup.notes.append("The scenario's [limits] are unlimited: the paper has none.")
    if keys.pop("reserve", None):
        setup.notes.append("The scenario's operating reserves are left out: the paper has none.")
    return keys


def _find(role: str, technologies: dict[str, Keys], scenario_name: str) -> str:
    """By its own name, then by its series, then for a battery any store. Optimised ones first."""
    kind, words = _ROLES[role]
    fitting = {name: tech for name, tech in technologies.items() if tech["kind"] == kind}
    ranked = sorted(fitting, key=lambda name: (name != role, not fitting[name]["optimize"]))
    found = [
        *(name for name in ranked if re.search(words, name, re.IGNORECASE)),
        *(name for name in ranked if re.search(words, fitting[name].get("series", ""), re.I)),
        *(name for name in ranked if kind == "storage"),
    ]
    if not found or (role in technologies and role not in fitting):
        raise InputError(
            f"{scenario_name}: this study needs {role}, and found none. Add a [tech.{role}] with "
            f'kind = "{kind}" and its costs, or give that name to the one you have.'
        )
    return found[0]


def _class(name: str, tech: Keys) -> str:
    fossil = not (tech["renewable"] or re.search(_NOT_FOSSIL, name, re.IGNORECASE))
    if fossil and tech["kind"] in ("slow", "fast"):
        return f"{tech['kind']}_fossil"
    return "other_slow" if tech["kind"] == "slow" else "other"

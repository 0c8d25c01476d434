"""Nothing that the installed PyPSA can state is dropped unseen."""

import math

import pytest

import smart_invest as si
from pypsa_import.networks import city, imported
from smart_invest._api.from_pypsa import parts
from smart_invest._api.from_pypsa.attributes import FATES, NO_EFFECT, OF_COMMITTABLE, REFUSED

ENDS = {"bus0": "city", "bus1": "coast"}
EXAMPLES = {
    "Carrier": {},
    "Generator": {"bus": "city", "p_nom": 10, "carrier": "wind"},
    "StorageUnit": {"bus": "city", "p_nom": 10},
    "Store": {"bus": "city", "e_nom": 10},
    "Link": ENDS | {"p_nom": 10},
    "Line": ENDS | {"s_nom": 10},
    "Transformer": ENDS | {"s_nom": 10},
}


def test_every_component_and_attribute_has_exactly_one_fate(pypsa):
    for table in pypsa.Network().components.values():
        assert sum(table.name in each for each in (FATES, NO_EFFECT, REFUSED)) == 1, table.name
        if fates := FATES.get(table.name):
            lists = (fates.carried, fates.no_effect, fates.approximated, fates.refused)
            for attribute in parts.input_defaults(table):
                assert sum(attribute in each for each in lists) == 1, (table.name, attribute)


@pytest.mark.parametrize("component", EXAMPLES)
def test_what_is_approximated_or_refused_is_named(pypsa, component):
    defaults = parts.input_defaults(pypsa.Network().components[component])
    fates = FATES[component]

    def message(attributes):
        network = city(pypsa)
        network.add("Bus", "coast")
        keys = {name: 3 if defaults[name] is not False else True for name in attributes}
        keys |= {"committable": True} if OF_COMMITTABLE & keys.keys() else {}
        network.add(component, "odd", **EXAMPLES[component], **keys)
        try:
            return imported(network)[1]
        except si.InputError as error:
            return f"refused: {error}"

    for listed, is_refused in ((fates.approximated, False), (fates.refused, True)):
        if attributes := listed.keys() & defaults.keys():
            text = message(attributes)
            assert text.startswith("refused") == is_refused
            assert all(f"{name} of {component} 'odd'" in text for name in attributes), text


def test_every_attribute_that_is_listed_as_carried_is_read(pypsa, monkeypatch):
    read, by_snapshot = set(), parts.Part.by_snapshot

    def noting(part, attribute):
        read.add((part.component, attribute))
        return by_snapshot(part, attribute)

    monkeypatch.setattr(parts.Part, "by_snapshot", noting)
    network = city(pypsa)
    network.add("Bus", ["coast"])
    network.add("Carrier", "oil", co2_emissions=0.3)
    for component, keys in EXAMPLES.items():
        size = [name for name in keys if name.endswith("_nom")]
        more = {"committable": True, "start_up_cost": 1} if component == "Generator" else {}
        network.add(component, "odd", **keys, **{f"{s}_extendable": True for s in size}, **more)
    network.add("GlobalConstraint", "cap", sense="<=", constant=1e9)
    network.add(
        "GlobalConstraint",
        "room",
        type="tech_capacity_expansion_limit",
        carrier_attribute="wind",
        sense="<=",
    )
    network.investment_periods = [2030, 2040]
    imported(network)
    # These are read for a whole table at once.
    of_tables = {"name", "active", "overnight_cost", "discount_rate", "fom_cost"}
    carried = {(kind, name) for kind, each in FATES.items() for name in each.carried - of_tables}
    assert carried - read == set()


def test_an_attribute_of_a_later_pypsa_is_refused_where_it_is_set(pypsa, monkeypatch):
    known = parts.input_defaults
    monkeypatch.setattr(parts, "input_defaults", lambda table: known(table) | {"novel": math.nan})
    network = city(pypsa)
    imported(network)
    network.generators["novel"] = 1.0
    with pytest.raises(si.InputError, match="novel of Generator 'oil'"):
        imported(network)


def test_one_refusal_names_every_obstacle(pypsa):
    network = city(pypsa)
    network.add("Bus", ["coast", "heat"])
    network.add("Link", "chp", **ENDS, bus2="heat")
    network.add("Link", "pipe", **ENDS, delay=2)
    network.add("Generator", "budget", bus="city", p_nom=10, e_sum_max=5)
    network.add("Generator", "lost", bus="nowhere")
    network.add("Generator", "curve", bus="city", p_nom=1, efficiency={0: 0, 0.5: 0.3, 1: 0.4})
    network.add("Process", "works", **ENDS)
    network.add("GlobalConstraint", "quota", type="operational_limit")
    network.snapshot_weightings.iloc[0, 0] = 2.5
    network.add("StorageUnit", "battery", bus="city")
    with pytest.raises(si.InputError) as caught:
        imported(network)
    for words in [
        *("bus2 of Link 'chp'", "delay of Link 'pipe'", "e_sum_max of Generator 'budget'"),
        *("bus of Generator 'lost'", "efficiency of Generator 'curve'", "Process 'works'"),
        *("GlobalConstraint 'quota'", "snapshot_weightings"),
    ]:
        assert words in str(caught.value)


def test_pypsa_before_1_0_is_told_to_upgrade(pypsa, monkeypatch):
    monkeypatch.setattr(pypsa, "__version__", "0.35.2")
    with pytest.raises(si.InputError, match=r"PyPSA 1.0 or later, but 0.35.2"):
        si.from_pypsa("plan.nc")

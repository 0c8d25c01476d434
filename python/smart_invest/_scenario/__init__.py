"""Scenarios: their keys, and how they are loaded, changed and written."""

from smart_invest._scenario.data import Data
from smart_invest._scenario.export import array_files, input_files, to_toml
from smart_invest._scenario.files import template
from smart_invest._scenario.keys import Refusal, dotted, shown, suggestion
from smart_invest._scenario.layers import as_layer, merged
from smart_invest._scenario.pathway import PathwaySpec
from smart_invest._scenario.reserves import RESERVE_COLUMNS, providers
from smart_invest._scenario.scenario import (
    Scenario,
    ScenarioSource,
    from_parts,
    load,
    load_text,
    parts_of,
    periods_of,
    refused,
    settings_of,
    title_of,
    unreadable,
)
from smart_invest._scenario.series import READING_KEYS, SeriesSpec
from smart_invest._scenario.settings import (
    SHADOW_BLENDS,
    SHADOW_PRICES,
    ZONE_COLUMNS,
    EconomicsSpec,
    OperationSpec,
    Settings,
    as_table,
)
from smart_invest._scenario.stack import StackSpec
from smart_invest._scenario.technologies import (
    OUTAGE_KEYS,
    STORAGE_PARTS,
    FastSpec,
    LinkSpec,
    PlantSpec,
    SizeSpec,
    SizeUnit,
    SlowSpec,
    StorageSpec,
    TechnologySpec,
    Traits,
    VariableSpec,
    in_service,
    key_of,
    traits_of,
)
from smart_invest._scenario.zones import suppliers

__all__ = [
    "OUTAGE_KEYS",
    "READING_KEYS",
    "RESERVE_COLUMNS",
    "SHADOW_BLENDS",
    "SHADOW_PRICES",
    "STORAGE_PARTS",
    "ZONE_COLUMNS",
    "Data",
    "EconomicsSpec",
    "FastSpec",
    "LinkSpec",
    "OperationSpec",
    "PathwaySpec",
    "PlantSpec",
    "Refusal",
    "Scenario",
    "ScenarioSource",
    "SeriesSpec",
    "Settings",
    "SizeSpec",
    "SizeUnit",
    "SlowSpec",
    "StackSpec",
    "StorageSpec",
    "TechnologySpec",
    "Traits",
    "VariableSpec",
    "array_files",
    "as_layer",
    "as_table",
    "dotted",
    "from_parts",
    "in_service",
    "input_files",
    "key_of",
    "load",
    "load_text",
    "merged",
    "parts_of",
    "periods_of",
    "providers",
    "refused",
    "settings_of",
    "shown",
    "suggestion",
    "suppliers",
    "template",
    "title_of",
    "to_toml",
    "traits_of",
    "unreadable",
]

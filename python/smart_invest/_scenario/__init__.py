"""Scenarios: their keys, and how they are loaded, changed and written."""

from smart_invest._scenario._builtin import template
from smart_invest._scenario._data import Data
from smart_invest._scenario._export import to_files, to_toml
from smart_invest._scenario._keys import Refusal, dotted, shown, suggestion
from smart_invest._scenario._scenario import Scenario, ScenarioSource, load, refused
from smart_invest._scenario._series import READING_KEYS, SeriesSpec
from smart_invest._scenario._settings import Settings, as_table
from smart_invest._scenario._technologies import (
    PlantSpec,
    SizeSpec,
    SlowSpec,
    StackSpec,
    StorageSpec,
    TechnologySpec,
    VariableSpec,
)

__all__ = [
    "READING_KEYS",
    "Data",
    "PlantSpec",
    "Refusal",
    "Scenario",
    "ScenarioSource",
    "SeriesSpec",
    "Settings",
    "SizeSpec",
    "SlowSpec",
    "StackSpec",
    "StorageSpec",
    "TechnologySpec",
    "VariableSpec",
    "as_table",
    "dotted",
    "load",
    "refused",
    "shown",
    "suggestion",
    "template",
    "to_files",
    "to_toml",
]

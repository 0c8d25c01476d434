"""The stored statistics are what the scripts in tools/ give, and they reproduce the real years."""

import importlib
import json
from pathlib import Path

import numpy as np
import pytest

from smart_invest._data.forecasts.fitted import SKILL


@pytest.fixture
def tool(shared, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "tools")
    return importlib.import_module


def leaves(tree):
    """The keys, names and numbers of nested dicts and lists."""
    if not isinstance(tree, dict | list | tuple):
        return [tree]
    branches = tree.items() if isinstance(tree, dict) else tree
    return [leaf for branch in branches for leaf in leaves(branch)]


@pytest.mark.parametrize("name", ["fit_weather", "fit_fleet"])
def test_the_synthetic_statistics_are_the_fitted_ones(tool, name):
    script = tool(name)
    stored = json.loads(script.STATISTICS.read_text(encoding="utf-8"))
    # The last digit kept may round either way on another machine.
    assert leaves(script.fit()) == pytest.approx(leaves(stored), abs=1.5e-4)


def test_the_forecasters_skill_is_the_fitted_one(tool):
    assert tool("fit_forecasts").fit() == SKILL


def test_synthetic_years_have_the_real_years_statistics(tool):
    script = tool("measure_weather")
    real, synthetic = script.real(), script.synthetic(range(20))
    # Within the spread between real years, or a tenth where they hardly differ.
    allowed = np.maximum(1.5 * real.std(), 0.1 * real.mean().abs())
    missed = (synthetic.mean() - real.mean()).abs() > allowed
    assert not missed.any(), list(real.columns[missed])

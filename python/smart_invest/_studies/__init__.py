"""`study`: the experiments of Khazaei and Powell (2017), one module each."""

import os
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from typing import NamedTuple

from smart_invest._errors import DataWarning, InputError
from smart_invest._run.evaluator import Solver
from smart_invest._scenario import ScenarioSource, suggestion
from smart_invest._search.search import Progress
from smart_invest._storage.lock import locked
from smart_invest._studies import (
    capital_cost,
    carbon_tax,
    fossil_cost,
    incentives,
    parallel,
    reserve,
    search,
)
from smart_invest._studies.findings import Finding, Found, Study
from smart_invest._studies.setup import Setup

__all__ = ["Finding", "Study", "experiment", "study"]


class Experiment(NamedTuple):
    run: Callable[[Setup], Found]
    default_scenario: str
    title: str


_EXPERIMENTS = {
    "fossil-cost": Experiment(fossil_cost.run, "backstop", "The mix by the cost of fossil energy"),
    "incentives": Experiment(incentives.run, "backstop", "Incentives for wind and solar"),
    "capital-cost": Experiment(capital_cost.run, "backstop", "The mix by capital costs"),
    "carbon-tax": Experiment(carbon_tax.run, "pjm", "A carbon tax on the existing fleet"),
    "reserve": Experiment(reserve.run, "pjm", "The best reserve factor θ"),
    "search": Experiment(search.run, "backstop", "The search on a map of the cost"),
    "parallel": Experiment(parallel.run, "pjm", "Serial runs against months in parallel"),
}


def experiment(name: str) -> Experiment:
    if not isinstance(name, str) or name not in _EXPERIMENTS:
        raise InputError(f"There is no study {name!r}. {suggestion(str(name), _EXPERIMENTS)}")
    return _EXPERIMENTS[name]


def study(
    name: str,
    scenario: ScenarioSource | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    solver: Solver = "auto",
    progress: Progress | None = None,
) -> Study:
    """Rerun one of the paper's experiments, by default on the built-in synthetic data.

    Args:
        name: `"fossil-cost"`, `"incentives"`, `"capital-cost"`, `"carbon-tax"`, `"reserve"`,
            `"search"` or `"parallel"`.
        scenario: Your own system, in place of the study's built-in one.
        out: A folder to save the study in.
        threads: As for `simulate`.
        solver: As for `simulate`.
        progress: Called with a dict before each step.

    Example:
        >>> print(si.study("fossil-cost", "mine.toml"))  # doctest: +SKIP
    """
    run, default_scenario, title = experiment(name)
    setup = Setup(default_scenario if scenario is None else scenario, threads, solver, progress)
    with nullcontext() if out is None else locked(out):
        for warning in setup.warnings:
            warnings.warn(warning, DataWarning, stacklevel=2)
        with warnings.catch_warnings():
            # Every step reads the same data, and would warn of it again.
            warnings.simplefilter("ignore", DataWarning)
            table, figures, findings = run(setup)
        found = Study(name, title, table, figures, findings, setup.notes, setup.synthetic)
        if out is not None:
            found.save(out)
    return found

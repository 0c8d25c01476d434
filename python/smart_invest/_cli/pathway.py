"""`smart-invest pathway`."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any

import typer

import smart_invest as si
from smart_invest._cli import options
from smart_invest._cli.running import run_search


def pathway(
    source: options.Source = "utility",
    compare: Annotated[
        bool, typer.Option("--compare", help="Add the lower bound that perfect foresight gives.")
    ] = False,
    changes: options.Changes = None,
    threads: options.Threads = None,
    solver: options.Solver = "auto",
    samples: options.Samples = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Plan what to build and close over several periods.

    With --out, the same command carries on after Ctrl-C or a kill.
    """
    scenario = options.load_scenario(source, changes)
    plan = partial(
        si.pathway, scenario, compare=compare, threads=threads, solver=solver, samples=samples
    )
    run_search(plan, _described, scheduler, out, as_json=as_json)


def _described(state: Mapping[str, Any]) -> str:
    stage = "all periods" if state["year"] is None else f"{state['year']} alone"
    return f"{stage}: evaluation {state['evaluations']:,}"

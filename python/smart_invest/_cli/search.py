"""`smart-invest optimize` and `compare`, which take the same options."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import typer

import smart_invest as si
from smart_invest._cli import options
from smart_invest._cli.running import run_search


def _command(name: str, summary: str) -> Callable[..., None]:
    """The command that calls the API's function of the same name."""

    def command(
        source: options.Source = "pjm",
        changes: options.Changes = None,
        threads: options.Threads = None,
        solver: options.Solver = "auto",
        samples: options.Samples = None,
        scheduler: options.Scheduler = None,
        out: options.Out = None,
        as_json: options.Json = False,
        year: options.Year = None,
    ) -> None:
        scenario = options.load_scenario(source, changes, year)
        search = partial(
            getattr(si, name), scenario, threads=threads, solver=solver, samples=samples
        )
        result = run_search(search, _described, scheduler, out, as_json=as_json)
        if result.search_status == "interrupted":
            raise typer.Exit(130)

    command.__name__ = name
    command.__doc__ = (
        f"{summary}\n\nCtrl-C stops the search and reports the best point so far. With --out, "
        "the same command then carries on from there."
    )
    return command


def _described(state: Mapping[str, Any]) -> str:
    cost_usd = state["total_cost_usd"]
    return f"{state['stage']}: evaluation {state['evaluations']:,}, best ${cost_usd:,.0f}"


optimize = _command("optimize", "Find the cheapest capacities.")
compare = _command("compare", "Optimise, and compare with perfect foresight.")

"""`smart-invest sweep`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from smart_invest._cli import options
from smart_invest._cli.output import progress_line, say, write
from smart_invest._cli.vary import varied_values
from smart_invest._run.executors import connect
from smart_invest._storage.files import to_json

if TYPE_CHECKING:
    import pandas as pd

_BAR_CELLS = 20
_FAILURES_SHOWN = 20


def sweep(
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=a,b,c",
            help="A key and its values. START:STOP:STEP is a range, with both ends. "
            "Several make a grid.",
        ),
    ],
    source: options.Source = "pjm",
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Only run the given capacities at each point.")
    ] = False,
    changes: options.Changes = None,
    threads: options.Threads = None,
    solver: options.Solver = "auto",
    samples: options.Samples = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    as_json: options.Json = False,
    year: options.Year = None,
) -> None:
    """Optimise, or plan a pathway, at each point of a grid of values.

    A point that fails loses no others. With --out, each is stored as it finishes, and the same
    command then does only what is missing.
    """
    from smart_invest._api.sweep import INTERRUPTED, Runner, Sweep, summary_text

    values = varied_values(vary)
    scenario = options.load_scenario(source, changes, year)
    asked = Sweep(scenario, values, simulate=simulate, solver=solver, samples=samples)
    results: dict[int, dict[str, Any]] = {}
    listener = results.__setitem__ if as_json else None
    with connect(scheduler) as executor, progress_line() as show_progress:
        run = Runner(asked, out, lambda state: show_progress(_progress_bar(state)), listener)
        table = run.complete(threads, executor)
    if as_json:
        unfinished = {"error": INTERRUPTED}
        points = [asked.grid.varied(at) | results.get(at, unfinished) for at in table.index]
        write(to_json(points))
    else:
        write(summary_text(table, asked) + "\n")
    failed = table["error"].dropna()
    interrupted = failed == INTERRUPTED
    _say_failures(failed[~interrupted], asked.grid.described)
    if out is not None:
        say(f"Saved in {out}")
    if interrupted.any():
        rest = "" if out is None else " The same command does the rest."
        say(f"Interrupted, with {interrupted.sum():,} of {len(table):,} points to do.{rest}")
        raise typer.Exit(130)
    if len(failed):
        raise typer.Exit(1)


def _say_failures(causes: pd.Series[Any], described: Callable[[int], str]) -> None:
    for position in causes.index[:_FAILURES_SHOWN]:
        say(f"error at {described(position)}: {causes[position]}")
    if (more := len(causes) - _FAILURES_SHOWN) > 0:
        say(f"{more:,} more points failed. --json and --out give every cause.")


def _progress_bar(state: Mapping[str, Any]) -> str:
    bar = "#" * (_BAR_CELLS * state["done"] // state["total"])
    parts = [f"[{bar:-<{_BAR_CELLS}}] {state['done']:,} of {state['total']:,} points"]
    parts += [f"{state[key]:,} {key}" for key in ("reused", "failed") if state[key]]
    if search := state["search"]:
        parts.append(f"the next at evaluation {search['evaluations']:,}")
    return ", ".join(parts)

"""`smart-invest pathway`."""

from collections.abc import Mapping
from typing import Annotated, Any

import typer

import smart_invest as si
from smart_invest._cli import options
from smart_invest._cli.output import deliver, progress_line, result_folder
from smart_invest._run.executors import connect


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
    with result_folder(out) as checkpoint:
        with connect(scheduler) as executor, progress_line() as show_progress:
            result = si.pathway(
                scenario,
                compare=compare,
                threads=threads,
                solver=solver,
                samples=samples,
                executor=executor,
                progress=lambda state: show_progress(_described(state)),
                checkpoint=checkpoint,
            )
        deliver(result, out, as_json=as_json)


def _described(state: Mapping[str, Any]) -> str:
    stage = "all periods" if state["year"] is None else f"{state['year']} alone"
    return f"{stage}: evaluation {state['evaluations']:,}"

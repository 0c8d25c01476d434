"""`smart-invest study`."""

from pathlib import Path
from typing import Annotated

import typer

import smart_invest as si
from smart_invest._cli import options
from smart_invest._cli.output import progress_line, say, show


def study(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME",
            help="fossil-cost, incentives, capital-cost, carbon-tax, reserve, search or parallel.",
        ),
    ],
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[SCENARIO]",
            help="A TOML file, or a built-in name. By default, the one that suits the study.",
        ),
    ] = None,
    changes: options.Changes = None,
    threads: options.Threads = None,
    solver: options.Solver = "auto",
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Save the table, figures and findings here, not in NAME."),
    ] = None,
    as_json: options.Json = False,
    year: options.Year = None,
) -> None:
    """Rerun one of the paper's experiments."""
    from smart_invest._studies import experiment

    default = experiment(name).default_scenario
    scenario = options.load_scenario(default if source is None else source, changes, year)
    folder = Path(name) if out is None else out
    with progress_line() as show_progress:
        found = si.study(
            name,
            scenario,
            out=folder,
            threads=threads,
            solver=solver,
            progress=lambda step: show_progress(
                f"{step['stage']}: {step['done'] + 1} of {step['total']}"
            ),
        )
    show(found, as_json=as_json)
    say(f"Saved in {folder}")

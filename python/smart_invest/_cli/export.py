"""`smart-invest export`."""

from pathlib import Path
from typing import Annotated

import typer

from smart_invest._cli import options
from smart_invest._cli.output import write


def export(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    source: options.Source = "pjm",
    changes: options.Changes = None,
    member: Annotated[
        int, typer.Option(metavar="N", help="Which weather year or sample, counted from 1.")
    ] = 1,
    year: options.Year = None,
) -> None:
    """Write a scenario, with its forecasts and outages, for the C++ library to run."""
    from smart_invest._api.export import write_export

    description = write_export(options.load_scenario(source, changes, year), out, member)
    write(f"Wrote {out}: {description}\n")

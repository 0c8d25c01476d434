"""`smart-invest import`."""

import shlex
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

import typer

from smart_invest._cli.output import write

_Forecast: TypeAlias = Literal["perfect", "persistence", "sampled"]

app = typer.Typer(
    help="Make a scenario from another tool's files.", no_args_is_help=True, rich_markup_mode=None
)


@app.command()
def pypsa(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A file or folder from PyPSA.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write the scenario in this folder.")],
    forecast: Annotated[_Forecast, typer.Option(help="That of wind and solar.")] = "perfect",
    load_forecast: Annotated[_Forecast, typer.Option(help="That of the loads.")] = "perfect",
    slow: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CARRIER", help="A carrier that is committed a day ahead. Repeatable."
        ),
    ] = None,
) -> None:
    """Write the scenario of a PyPSA network."""
    from smart_invest._api.from_pypsa import write_scenario

    file, is_pathway = write_scenario(path, out, forecast, load_forecast, slow or ())
    command = "pathway" if is_pathway else "simulate"
    write(f"Wrote {file}. Run: smart-invest {command} {shlex.quote(str(file))}\n")

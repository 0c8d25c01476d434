"""`smart-invest init`."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

import smart_invest as si
from smart_invest._cli.output import write
from smart_invest._storage.files import writable_folder, write_together


def init(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file to write.")] = Path(
        "scenario.toml"
    ),
) -> None:
    """Write a commented scenario to start from."""
    from smart_invest._scenario import template

    if os.path.lexists(file):
        raise si.InputError(f"{file} exists already. Name another: smart-invest init FILE.")
    write_together({writable_folder(file.parent) / file.name: template().encode()})
    write(f"Wrote {file}. Edit it, then run: smart-invest optimize {shlex.quote(str(file))}\n")

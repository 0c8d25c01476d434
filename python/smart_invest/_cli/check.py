"""`smart-invest check`."""

import smart_invest as si
from smart_invest._cli import options
from smart_invest._cli.output import show


def check(
    source: options.Source = "pjm",
    changes: options.Changes = None,
    as_json: options.Json = False,
    year: options.Year = None,
) -> None:
    """Say how a scenario and its files were read, and estimate the time and memory needed."""
    show(si.check(options.load_scenario(source, changes, year)), as_json=as_json)

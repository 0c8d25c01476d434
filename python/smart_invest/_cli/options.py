"""The arguments that commands share, and how they become a scenario."""

import re
import tomllib
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

import typer

import smart_invest as si

Source: TypeAlias = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A TOML file, or a built-in name: modern, pjm, backstop or utility.",
    ),
]
Changes: TypeAlias = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a key of the scenario, as in economics.co2_usd_per_t=100. Repeatable.",
    ),
]
Year: TypeAlias = Annotated[
    int | None, typer.Option(metavar="N", help="Of a pathway, take the period that begins then.")
]
Threads: TypeAlias = Annotated[
    int | None, typer.Option(metavar="N", help="Threads to use. By default, every usable core.")
]
Solver: TypeAlias = Annotated[
    Literal["auto", "highs"],
    typer.Option(help="auto takes the fastest certified path; highs gives every hour to HiGHS."),
]
Samples: TypeAlias = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        help="Forecast paths for each weather year; on built-in data, synthetic years.",
    ),
]
Scheduler: TypeAlias = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, as in tcp://HOST:8786."),
]
Out: TypeAlias = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Save the result in this folder.")
]
Json: TypeAlias = Annotated[bool, typer.Option("--json", help="Print JSON in place of text.")]
Gradient: TypeAlias = Annotated[
    bool,
    typer.Option("--gradient", help="Add derivatives by each optimised size, theta and trust."),
]
CapacityCredit: TypeAlias = Annotated[
    bool, typer.Option("--capacity-credit", help="Add each technology's worth in firm MW.")
]

# A quoted part of a key may itself hold an equals sign.
_ASSIGNMENT = re.compile(r"""((?:"[^"]*"|'[^']*'|[^=])+?)=(.*)""", re.DOTALL)


def load_scenario(source: str, changes: list[str] | None, year: int | None = None) -> "si.Scenario":
    """The scenario, with each `--set` applied. Of two for one key, the later stands.

    With a `year`, a `--set` outside [pathway] and [year.N] holds in that period, whatever they say.
    """
    values: dict[str, Any] = {}
    for change in changes or ():
        key, text = split_assignment("--set", change)
        values.pop(key, None)
        values[key] = toml_value(f"--set {key}", text)
    scenario = si.load(source)
    if year is not None:
        whole = [key for key in values if key.startswith(("pathway.", "year."))]
        scenario = scenario.set({key: values.pop(key) for key in whole}) if whole else scenario
        scenario = scenario.for_year(year)
    return scenario.set(values) if values else scenario


def split_assignment(option: str, text: str) -> tuple[str, str]:
    match = _ASSIGNMENT.fullmatch(text)
    if not (match and match[1].strip() and match[2].strip()):
        raise si.InputError(
            f"{option} {text!r} is not KEY=VALUE. Write it without spaces, as in "
            f"{option} economics.co2_usd_per_t=100."
        )
    return match[1].strip(), match[2].strip()


def toml_value(place: str, text: str) -> Any:
    """A TOML value, or else the bare word as a string: shells remove quotes."""
    try:
        [value] = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        if not text.startswith(("[", "{", '"', "'")):
            return text
        raise si.InputError(
            f"{place}: {text} is not a TOML value. Close every bracket, and quote the whole "
            """argument for the shell, as in 'series.wind.file=["a.csv", "b.csv"]'."""
        ) from None
    return value

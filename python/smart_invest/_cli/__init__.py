"""The command `smart-invest`. It only parses, calls the Python API and prints.

A command is a function in a file of its own, added to `_COMMANDS`. It reaches the API through
the package's lazy names, so that `--help` imports nothing heavy.
"""

import atexit
import gc
import io
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

import smart_invest as si
from smart_invest._cli import (
    check,
    export,
    importing,
    init,
    pathway,
    search,
    simulate,
    study,
    sweep,
)
from smart_invest._cli.output import give_up_output, say, write

_COMMANDS = (
    simulate.simulate,
    search.optimize,
    search.compare,
    pathway.pathway,
    sweep.sweep,
    study.study,
    init.init,
    check.check,
    export.export,
)

# At Python's usual 700, the collector spends a tenth of a short run on what imports have made.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000

_app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    # Usage errors quote what the user typed, which must not be read as markup.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in _COMMANDS:
    _app.command()(_command)
_app.add_typer(importing.app, name="import")


def _print_version(wanted: bool) -> None:
    if wanted:
        write(f"smart-invest {si.__version__}\n")
        raise typer.Exit


def _print_cmake_dir(wanted: bool) -> None:
    if wanted:
        # Beside the extension, which an editable install keeps apart from the Python sources.
        extension = Path(import_module("smart_invest._core").__file__ or "")
        write(f"{extension.parent / '_native/lib/cmake/smart_invest'}\n")
        raise typer.Exit


@_app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
    cmake_dir: Annotated[
        bool,
        typer.Option(
            "--cmake-dir",
            callback=_print_cmake_dir,
            is_eager=True,
            help="Show the folder of the C++ library's CMake package.",
        ),
    ] = False,
) -> None:
    """Size wind, solar, storage and fossil plant for a power system run on imperfect forecasts."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and exit: 0 if done, 1 if it failed, 2 on bad input, 130 on Ctrl-C."""
    # Spares the exit a last collection over all of Numba's and pandas' objects.
    atexit.register(gc.freeze)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal cannot show is no reason to lose a result.
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
        try:
            _app(arguments, prog_name="smart-invest")
        except si.SmartInvestError as error:
            say(f"error: {error}")
            sys.exit(2 if isinstance(error, si.InputError) else 1)
        except MemoryError:
            say("error: out of memory. Use fewer hours, a shorter horizon or fewer threads.")
            sys.exit(1)
        except OSError as error:  # Typer prints the help itself
            give_up_output()
            say(f"error: {error}")
            sys.exit(1)

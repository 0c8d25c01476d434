"""The answer goes to standard output. Everything else goes to standard error."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Protocol

import smart_invest as si
from smart_invest._storage.checkpoint import Checkpoint, checkpoint_in
from smart_invest._storage.files import to_json

# A log gets a line of progress no more often than this.
_LOG_INTERVAL_S = 5


class _Answer(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def show(answer: _Answer, *, as_json: bool) -> None:
    write(to_json(answer.to_dict()) if as_json else f"{answer}\n")


def write(text: str) -> None:
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        give_up_output()
        raise si.SmartInvestError(f"cannot write to standard output: {error.strerror}.") from None


def give_up_output() -> None:
    """Otherwise Python tries what is still buffered again at exit, and prints that failure too."""
    with suppress(OSError, ValueError), Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())


@contextmanager
def result_folder(out: Path | None) -> Iterator[Checkpoint | None]:
    """Holds the folder of `--out` for a run. One that cannot take a result fails at once."""
    from smart_invest._storage.result_folder import ResultFolder

    with checkpoint_in(out) as checkpoint:
        if checkpoint is not None:
            ResultFolder(checkpoint.path.parent)
        yield checkpoint


def deliver(result: "si.Result | si.PathwayResult", out: Path | None, *, as_json: bool) -> None:
    """Print and save a result. If either fails, the other still keeps it."""
    try:
        show(result, as_json=as_json)
    finally:
        if out is not None:
            result.save(out)
    if as_json:
        from smart_invest._result.cautions import cautions
        from smart_invest._result.pathway_data import PathwayData
        from smart_invest._result.pathway_text import pathway_cautions

        found = pathway_cautions(result) if isinstance(result, PathwayData) else cautions(result)
        for caution in found:
            say(f"warning: {caution}")
    if out is not None:
        say(f"Saved in {out}")


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """Gives a function that shows how far the work is: live on a terminal, else now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("Reading the data") as status:
            yield lambda text: status.update(Text(text))
        return
    due = 0.0

    def log(text: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_INTERVAL_S
            say(text)

    yield log

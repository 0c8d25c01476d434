"""The answer goes to standard output. Everything else goes to standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

import smart_invest as si
from smart_invest._files import to_json

# A log gets a line of progress no more often than this.
_LOG_INTERVAL_S = 5


class _Answer(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def show(answer: _Answer, *, as_json: bool) -> None:
    sys.stdout.write(to_json(answer.to_dict()) if as_json else f"{answer}\n")
    sys.stdout.flush()


def deliver(result: "si.Result", out: Path | None, *, as_json: bool) -> None:
    """Print and save a result. If either fails, the other still keeps it."""
    try:
        show(result, as_json=as_json)
    finally:
        if out is not None:
            result.save(out)
    if as_json:
        from smart_invest._result import cautions

        for caution in cautions(result):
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

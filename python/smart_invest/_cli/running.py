"""What `optimize`, `compare` and `pathway` share: a cluster, progress, a checkpoint, a result."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import smart_invest as si
from smart_invest._cli.output import deliver, progress_line, result_folder
from smart_invest._run.executors import connect


def run_search(
    search: "Callable[..., si.Result | si.PathwayResult]",
    describe: Callable[[Mapping[str, Any]], str],
    scheduler: str | None,
    out: Path | None,
    *,
    as_json: bool,
) -> "si.Result | si.PathwayResult":
    """`search` is a function of the API, with its scenario. `describe` words its progress."""
    # The checkpoint stays until the result is saved.
    with result_folder(out) as checkpoint:
        with connect(scheduler) as executor, progress_line() as show_progress:
            result = search(
                executor=executor,
                progress=lambda state: show_progress(describe(state)),
                checkpoint=checkpoint,
            )
        deliver(result, out, as_json=as_json)
    return result

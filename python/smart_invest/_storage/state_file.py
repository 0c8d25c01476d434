"""The file of a Stepper's state."""

import json
from pathlib import Path

from smart_invest._errors import InputError
from smart_invest._storage.files import to_json, write_together
from smart_invest._storage.formats import STATE, Record

_MAX_BYTES = 50_000_000


def write_state(path: Path, record: Record) -> None:
    write_together({path: to_json(STATE.stamped(record)).encode()})


def read_state(path: Path) -> Record:
    try:
        with path.open("rb") as file:
            record = dict(json.loads(file.read(_MAX_BYTES)))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    except (ValueError, TypeError, RecursionError):
        raise not_a_state(path) from None
    return STATE.upgraded(record, path)


def not_a_state(path: Path) -> InputError:
    return InputError(f"{path} is not a saved state, or is damaged. Give a file from State.save.")

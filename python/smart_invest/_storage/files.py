"""Reading JSON records, and writing files so that a kill or a full disk never leaves a part."""

import json
import os
import tempfile
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import chain, count
from pathlib import Path

from smart_invest._errors import InputError
from smart_invest._storage.formats import Format, Record


class DamagedError(Exception):
    """Stored bytes are not the record that they should be. The reader says so in its own words."""


def json_object(content: bytes) -> Record:
    try:
        return dict(json.loads(content))
    except (ValueError, TypeError, RecursionError):
        raise DamagedError from None


def parse_record(
    content: bytes, stored_in: Format, origin: Path, required: Iterable[str] = ()
) -> Record:
    """A JSON record in its format's present version. One of a later version is an InputError."""
    try:
        record = stored_in.upgraded(json_object(content), origin)
    except (TypeError, KeyError):  # a migration met a record that lacks what its version has
        raise DamagedError from None
    if not record.keys() >= set(required):
        raise DamagedError
    return record


def read_record(path: Path, stored_in: Format, required: Iterable[str] = ()) -> Record:
    return parse_record(path.read_bytes(), stored_in, path, required)


def to_json(value: object) -> str:
    """Strict JSON, in ASCII, so that any parser and any terminal can take it."""
    return json.dumps(value, indent=2, allow_nan=False) + "\n"


def write_together(files: Mapping[Path, bytes]) -> None:
    """Write each file atomically. None is replaced until all are safely on the disk."""
    drafts = {path: path.with_name(f".{uuid.uuid4().hex}.tmp") for path in files}
    try:
        for path, draft in drafts.items():
            with draft.open("xb") as file:
                file.write(files[path])
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def writable_folder(folder: str | os.PathLike[str]) -> Path:
    """Make the folder if need be, and prove that a file can be written in it."""
    path = Path(folder).expanduser()
    try:
        path.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=path):
            pass
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(
            f"cannot write in the folder {path}: {cause}. Choose another folder."
        ) from None
    return path


def cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"cannot write {path}: {error.strerror}. Choose another place, or make room there."
    )


def unused_path(path: Path) -> Path:
    """`path`, with a number added if something is there already."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(each for each in chain([path], numbered) if not os.path.lexists(each))

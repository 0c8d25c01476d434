"""Reading JSON records, and writing files so that a kill or a full disk never leaves a part."""

import errno
import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from itertools import chain, count
from pathlib import Path

from smart_invest._errors import InputError
from smart_invest._storage.drafts import drafts_in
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
    """Write files of one folder, each atomically. None is replaced until all are on the disk."""
    path = next(iter(files))
    try:
        with drafts_in(path.parent, len(files)) as drafts:
            for path, draft in zip(files, drafts, strict=True):
                with draft.open("xb") as file:
                    file.write(files[path])
                    file.flush()
                    os.fsync(file.fileno())
            for path, draft in zip(files, drafts, strict=True):
                draft.replace(path)
        sync_folder(path.parent)
    except OSError as error:
        raise cannot_write(path, error) from None


def move(targets: Mapping[Path, Path]) -> None:
    """Rename each file to its target, and put the new names safely on the disk."""
    for source, target in targets.items():
        source.rename(target)
    for folder in {path.parent for path in [*targets, *targets.values()]}:
        sync_folder(folder)


def sync_folder(folder: Path) -> None:
    """A new or renamed file outlasts a power cut only once its folder is on the disk too."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        # Some folders may be written but not read, and some file systems cannot sync one.
        if error.errno not in (errno.EACCES, errno.EINVAL, errno.ENOTSUP, errno.EBADF):
            raise


def writable_folder(folder: str | os.PathLike[str]) -> Path:
    """Make the folder if need be, and prove that a file can be written in it."""
    path = Path(folder).expanduser()
    try:
        new = [each for each in (path, *path.parents) if not each.exists()]
        path.mkdir(parents=True, exist_ok=True)
        for each in new:
            sync_folder(each.parent)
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

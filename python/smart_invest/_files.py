"""Writing files so that a kill or a full disk never leaves half of one."""

import json
import os
import tempfile
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from smart_invest._errors import InputError

# The layout of every file that the package stores.
FORMAT_VERSION = 1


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
        raise InputError(
            f"cannot write {path}: {error.strerror}. Choose another place, or make room there."
        ) from None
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


def check_format_version(version: object, path: Path) -> None:
    """Refuse a stored file that this release cannot be sure to read rightly."""
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{path} has no format_version: give a file that smart-invest wrote.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format_version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade smart-invest."
        )

"""A user's file as bytes: checked before it is opened, and unpacked if it is compressed."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path, PurePosixPath

from smart_invest._data.reading.cells import listing
from smart_invest._data.reading.limits import MAX_TABLE_BYTES, megabytes, too_large
from smart_invest._errors import InputError

ZIP = b"PK\x03\x04"

# By a file's first bytes, the standard module that unpacks it. A Python may be built without one.
_MODULES = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY": "bz2", rb"\xfd7zXZ": "lzma"}
_OTHER_ARCHIVES = (b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd", b"Rar!\x1a")
_TAR_MARK = slice(257, 262)


def table_bytes(file: Path) -> bytes:
    """The content of a file that holds a table, unpacked."""
    check_file(file, MAX_TABLE_BYTES)
    try:
        data = file.read_bytes()
    except OSError as error:
        raise InputError(
            f"{file} cannot be read ({error.strerror}). Check its permissions, and close it in "
            "other programs."
        ) from None
    return _unpacked(data, str(file))


def check_file(file: Path, max_bytes: int) -> None:
    """Refuse, without reading it, what is missing, not a file, empty or too large."""
    try:
        size = file.stat().st_size
    except FileNotFoundError:
        raise InputError(
            f"{file} does not exist: file not found. Check the path; in a scenario file, paths "
            "are relative to that file."
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{file} cannot be read ({error}). Check the path.") from None
    if file.is_dir():
        raise InputError(f"{file} is a folder. Name a file in it.")
    if not file.is_file():
        raise InputError(f"{file} is a device or a pipe. Save the data as an ordinary file.")
    if size == 0:
        raise InputError(f"{file} is empty. Download or save it again.")
    if size > max_bytes:
        raise too_large(str(file), f"{megabytes(size)}, and the limit is {megabytes(max_bytes)}")


@contextmanager
def refusing_damage(origin: str) -> Iterator[None]:
    """Each library has many ways to fail on a damaged file."""
    try:
        yield
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{origin} is damaged or locked by a password ({error}). Download or save it again."
        ) from None


def _unpacked(data: bytes, origin: str) -> bytes:
    """What a gzip, bzip2, xz or zip file holds. Other data, and a workbook, stay as they are."""
    with refusing_damage(origin):
        data = _decompress(data, origin)
    if len(data) > MAX_TABLE_BYTES:
        raise too_large(
            origin, f"it unpacks to more than the limit of {megabytes(MAX_TABLE_BYTES)}"
        )
    if data.startswith(_OTHER_ARCHIVES) or data[_TAR_MARK] == b"ustar":
        raise InputError(f"{origin} is an archive of a kind that is not read. Unpack it first.")
    return data


def _decompress(data: bytes, origin: str) -> bytes:
    for mark, module in _MODULES.items():
        if re.match(mark, data):
            with import_module(module).open(io.BytesIO(data)) as stream:
                return bytes(stream.read(MAX_TABLE_BYTES + 1))
    if not data.startswith(ZIP):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" in archive.namelist():
            return data
        # macOS adds hidden files to the archives that it makes.
        files = [each.filename for each in archive.infolist() if not each.is_dir()]
        names = [name for name in files if not PurePosixPath(name).name.startswith(".")]
        if len(names) != 1:
            raise InputError(
                f"{origin} is a zip archive of {len(names)} files ({listing(names)}). Unpack it "
                "and name one, or save the table as xlsx or CSV."
            )
        with archive.open(names[0]) as member:
            return member.read(MAX_TABLE_BYTES + 1)

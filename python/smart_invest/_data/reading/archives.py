"""Compressed files, unpacked in memory up to the limit on a table's size."""

import io
import re
import zipfile
from importlib import import_module
from pathlib import PurePosixPath

from smart_invest._data.reading.cells import listing
from smart_invest._data.reading.files import MAX_TABLE_BYTES, refusing_damage
from smart_invest._errors import InputError

ZIP = b"PK\x03\x04"

# By a file's first bytes, the standard module that unpacks it. A Python may be built without one.
_MODULES = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY": "bz2", rb"\xfd7zXZ": "lzma"}
_OTHER_ARCHIVES = (b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd", b"Rar!\x1a")
_TAR_MARK = slice(257, 262)


def unpacked(data: bytes, origin: str) -> bytes:
    """What a gzip, bzip2, xz or zip file holds. Other data, and a workbook, stay as they are."""
    with refusing_damage(origin):
        data = _unpack(data, origin)
    if len(data) > MAX_TABLE_BYTES:
        raise InputError(
            f"{origin} is too large: it unpacks to more than the limit of "
            f"{MAX_TABLE_BYTES / 1e6:,.0f} MB. Keep only the rows and columns that you need."
        )
    if data.startswith(_OTHER_ARCHIVES) or data[_TAR_MARK] == b"ustar":
        raise InputError(f"{origin} is an archive of a kind that is not read. Unpack it first.")
    return data


def _unpack(data: bytes, origin: str) -> bytes:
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

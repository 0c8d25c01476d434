"""Compressed tables."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from data.reading.helpers import read_text, refusal
from smart_invest._data.reading import files

TABLE = b"mw\n10\n11\n12\n"


def zipped(content, names=("folder/load.csv", "__MACOSX/folder/._load.csv")):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_a_packed_table_is_read_up_to_the_limit(tmp_path, monkeypatch, pack):
    table = b"mw\n" + b"10\n11\n12\n" * 200
    monkeypatch.setattr(files, "MAX_TABLE_BYTES", len(table))
    assert read_text(tmp_path, pack(table)).values.tolist() == [10, 11, 12] * 200
    assert "too large: it unpacks" in refusal(read_text, tmp_path, pack(table + b"13\n"))


def test_no_file_is_chosen_from_several(tmp_path):
    assert '"a.csv", "b.csv"' in refusal(read_text, tmp_path, zipped(TABLE, ["a.csv", "b.csv"]))


def test_a_tar_archive_is_not_taken_for_text(tmp_path):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("load.csv"))
    assert "Unpack it" in refusal(read_text, tmp_path, buffer.getvalue())

"""The files of a study: NAME.csv, NAME.json, NAME.md and its figures."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from smart_invest._errors import InputError
from smart_invest._storage import old_files
from smart_invest._storage.files import read_record, to_json, writable_folder
from smart_invest._storage.formats import STUDY, Record
from smart_invest._storage.output import ListedOutput, checksum, checksum_of

FIGURE_DPI = 110


def write_study(
    folder: str | os.PathLike[str],
    record: Record,
    table: str,
    figures: Mapping[str, bytes],
    markdown: Callable[[Record], str],
) -> None:
    """`figures` are PNG files by their stems. `markdown` puts a study's record in words."""
    path, name = writable_folder(folder), record["name"]
    output = ListedOutput(path, name, _of_0_1_0(path, name, markdown))
    pictures = {stem: output.name_for(f"{stem}.png") for stem in figures}
    contents = {
        f"{name}.csv": table.encode(),
        f"{name}.json": to_json(record).encode(),
        f"{name}.md": _page(markdown(record), pictures),
    }
    files = {output.name_for(usual): content for usual, content in contents.items()}
    output.write(files | {pictures[stem]: png for stem, png in figures.items()})
    output.tell_of_other_names()


def _page(text: str, pictures: Mapping[str, str]) -> bytes:
    links = "".join(f"\n![{stem}]({file})\n" for stem, file in pictures.items())
    return f"{text}\n{links}".encode(errors="backslashreplace")


def _of_0_1_0(folder: Path, name: str, markdown: Callable[[Record], str]) -> list[Path]:
    """That release listed no checksums, but its JSON holds all that its other files say."""
    stored, page, table = (folder / f"{name}.{suffix}" for suffix in ("json", "md", "csv"))
    found = []
    with suppress(InputError, KeyError, TypeError, OSError, ValueError):
        record = read_record(stored, STUDY) or {}
        text = markdown(record)
        drawn = [
            each for each in folder.glob(f"{name}*.png") if old_files.is_figure(each, FIGURE_DPI)
        ]
        is_table = old_files.is_table_of(table, record["table"], "total_cost_usd")
        found += [*drawn, table] if is_table else drawn
        links = [line for line in page.read_text("utf-8").splitlines() if line.startswith("![")]
        pictures = {(stem := link[2:].partition("]")[0]): f"{stem}.png" for link in links}
        is_page = checksum_of(page) == checksum(_page(text, pictures))
        found += [page] if is_page else []
        is_as_written = checksum_of(stored) == checksum(to_json(STUDY.stamped(record)).encode())
        found += [stored] if is_as_written and is_page and is_table else []
    return found

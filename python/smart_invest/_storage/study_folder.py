"""The files of a study: NAME.csv, NAME.json, NAME.md and its figures."""

import os
from collections.abc import Callable, Mapping
from functools import partial

from smart_invest._storage.files import to_json, writable_folder
from smart_invest._storage.formats import Record
from smart_invest._storage.legacy import files as legacy
from smart_invest._storage.manifest import Manifest

FIGURE_DPI = 110


def write_study(
    folder: str | os.PathLike[str],
    record: Record,
    table: str,
    figures: Mapping[str, bytes],
    markdown: Callable[[Record], str],
) -> None:
    """`figures` are PNG files by their stems. `markdown` puts a study's record in words."""
    path, name, page = writable_folder(folder), record["name"], partial(_page, markdown)
    manifest = Manifest.hidden(path, name, legacy.of_study(path, name, page))
    pictures = {stem: manifest.name_for(f"{stem}.png") for stem in figures}
    contents = {
        f"{name}.csv": table.encode(),
        f"{name}.json": to_json(record).encode(),
        f"{name}.md": page(record, pictures),
    }
    files = {manifest.name_for(usual): content for usual, content in contents.items()}
    manifest.write(files | {pictures[stem]: png for stem, png in figures.items()})
    manifest.tell_of_other_names()


def _page(markdown: Callable[[Record], str], record: Record, pictures: Mapping[str, str]) -> bytes:
    links = "".join(f"\n![{stem}]({file})\n" for stem, file in pictures.items())
    return f"{markdown(record)}\n{links}".encode(errors="backslashreplace")

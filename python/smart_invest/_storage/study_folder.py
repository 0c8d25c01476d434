"""The files of a study: NAME.csv, NAME.json, NAME.md and its figures."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from smart_invest._storage.files import to_json
from smart_invest._storage.formats import Record
from smart_invest._storage.legacy import files as legacy
from smart_invest._storage.manifest import Manifest

FIGURE_DPI = 110


def write_study(
    folder: Path,
    record: Record,
    table: str,
    figures: Mapping[str, bytes],
    markdown: Callable[[Record], str],
) -> None:
    """In a locked folder. `figures` are PNG files by stem, and `markdown` words a record."""
    name, page = record["name"], partial(_page, markdown)
    manifest = Manifest.hidden(folder, name, legacy.of_study(folder, name, page))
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

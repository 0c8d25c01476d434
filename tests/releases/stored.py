"""What each release left: its commit, and the files that its make.py wrote."""

import gzip
import json
import pickle
import shutil
from pathlib import Path
from typing import NamedTuple

from releases.v0_1_0 import make as make_0_1_0
from releases.v0_2_0 import make as make_0_2_0


class Release(NamedTuple):
    version: str
    commit: str
    taxes: dict  # what the sweep in the folder "sweep" varies; its third point is unfinished
    # The method may have changed since, so a search goes on from the stored points by another way.
    search_tolerance: float

    @property
    def files(self):
        return Path(__file__).parent / f"v{self.version.replace('.', '_')}" / "files"

    @property
    def answers(self):
        return json.loads((self.files / "answers.json").read_text())

    def copy_to(self, folder):
        """The files as the release wrote them: large ones are kept compressed."""
        shutil.copytree(self.files, folder, copy_function=shutil.copy)
        for packed in list(folder.rglob("*.gz")):
            # That of 0.1.0 lies beside the result's folder, and belongs in it.
            home = folder / "result" if packed.parent == folder else packed.parent
            (home / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
            packed.unlink()
        return folder


RELEASES = {
    each.version: each
    for each in (
        Release("0.1.0", "5b67d0d", make_0_1_0.TAXES, search_tolerance=5e-5),
        Release("0.2.0", "dacb848", make_0_2_0.TAXES, search_tolerance=1e-3),
    )
}


def unpickled(name):
    return pickle.loads(Path("pickles", f"{name}.pickle").read_bytes())


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new))


def visible(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("[!.]*") if path.is_file()}

"""The hidden files that hold new content until it is whole, and removing those that a kill left.

A writer first creates a claim, `.smart-invest-ID.tmp`, and keeps it locked until its drafts,
`.smart-invest-ID-N.tmp`, are gone. The system releases the lock of a writer that is killed. So
drafts whose claim nobody holds are stale, however new they are.
"""

import fcntl
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

_NAME = re.compile(r"(?P<stem>\.smart-invest-[0-9a-f]{32})(-[0-9]+)?\.tmp")


@contextmanager
def drafts_in(folder: Path, count: int) -> Iterator[list[Path]]:
    """Gives the paths of new drafts, and afterwards removes any that were not renamed."""
    _tidy_once(folder.absolute())
    with _claimed(folder) as claim:
        drafts = [claim.with_stem(f"{claim.stem}-{number}") for number in range(count)]
        try:
            yield drafts
        finally:
            for draft in drafts:
                _remove(draft)


def remove_stale_drafts(folder: Path) -> None:
    with suppress(OSError):
        for path in list(folder.glob(".smart-invest-*.tmp")):
            if name := _NAME.fullmatch(path.name):
                _remove_if_unclaimed(path, folder / f"{name['stem']}.tmp")


# Listing a folder at every write would slow a run that writes thousands of files in it.
_tidy_once = lru_cache(maxsize=1024)(remove_stale_drafts)


@contextmanager
def _claimed(folder: Path) -> Iterator[Path]:
    """Unlike the folder's record lock, `flock` also keeps the threads of one process apart."""
    while True:
        claim = folder / f".smart-invest-{uuid.uuid4().hex}.tmp"
        with claim.open("xb") as file:
            try:
                # On a file system with no locks, nobody can prove the drafts stale either.
                with suppress(OSError):
                    fcntl.flock(file, fcntl.LOCK_EX)
                # Another run may have removed the claim in the moment before it was locked.
                if claim.exists():
                    yield claim
                    return
            finally:
                _remove(claim)


def _remove_if_unclaimed(path: Path, claim: Path) -> None:
    try:
        with open(claim, "r+b", opener=_not_through_a_link) as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            _remove(path)
    except FileNotFoundError:  # a live writer's claim outlasts its drafts
        _remove(path)
    except OSError:  # the writer is alive, or there is no way to tell
        pass


def _not_through_a_link(path: str, flags: int) -> int:
    return os.open(path, flags | os.O_NOFOLLOW)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()

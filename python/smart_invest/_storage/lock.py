"""One run at a time in a folder."""

import errno
import fcntl
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from smart_invest._errors import InputError
from smart_invest._storage.drafts import remove_stale_drafts
from smart_invest._storage.files import cannot_write, writable_folder

_LOCK_FILE = ".smart-invest.lock"

# The system's locks belong to a process, so they do not keep its threads apart. This does: it has
# the thread that holds each folder, by the folder's device and inode.
_holders: dict[tuple[int, int], int] = {}
# A forked worker holds none of its parent's locks.
os.register_at_fork(after_in_child=_holders.clear)


@contextmanager
def locked(folder: str | os.PathLike[str], *, reentrant: bool = False) -> Iterator[Path]:
    """Make the folder if need be, and hold it. One that another run holds is refused.

    With `reentrant`, a folder that this thread holds already is not refused, so that a run can
    save its result there.

    The system releases the lock of a run that is killed. It is a POSIX record lock: those work over
    NFS, and forked workers do not inherit them.
    """
    path = writable_folder(folder)
    status, thread = path.stat(), threading.get_ident()
    identity = status.st_dev, status.st_ino
    is_held_here = _holders.get(identity) == thread
    if is_held_here and reentrant:
        yield path
        return
    # setdefault is atomic, so only one of several threads becomes the holder.
    if is_held_here or _holders.setdefault(identity, thread) != thread:
        raise _in_use(path)
    try:
        descriptor = _acquire(path / _LOCK_FILE)
        try:
            remove_stale_drafts(path)
            yield path
        finally:
            with suppress(OSError):
                (path / _LOCK_FILE).unlink()
            os.close(descriptor)
    finally:
        _holders.pop(identity, None)


def _acquire(path: Path) -> int:
    while True:
        try:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise cannot_write(path, error) from None
        try:
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN):
                os.close(descriptor)
                raise _in_use(path.parent) from None
            message = f"{path.parent} cannot be locked ({error.strerror}): use it for one run only."
            warnings.warn(message, stacklevel=1)
        # The last holder may have removed the file between our opening and locking it.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
        os.close(descriptor)


def _in_use(folder: Path) -> InputError:
    return InputError(
        f"{folder} is in use by another run of smart-invest. Wait for that to end, or choose "
        "another folder."
    )

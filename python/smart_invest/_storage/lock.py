"""One search or sweep at a time in a folder."""

import errno
import fcntl
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from smart_invest._errors import InputError
from smart_invest._storage.files import cannot_write

_LOCK_FILE = ".smart-invest.lock"

# The system's locks belong to a process, so they do not keep its threads apart.
_held: set[tuple[int, int]] = set()
_held_lock = threading.Lock()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Refuses a folder that another run holds. The system releases the lock of one that is killed.

    It is a POSIX record lock: those work over NFS, and forked workers do not inherit them.
    """
    status = folder.stat()
    identity = status.st_dev, status.st_ino
    with _held_lock:
        if identity in _held:
            raise _in_use(folder)
        _held.add(identity)
    try:
        descriptor = _acquire(folder / _LOCK_FILE)
        try:
            yield
        finally:
            with suppress(OSError):
                (folder / _LOCK_FILE).unlink()
            os.close(descriptor)
    finally:
        _held.discard(identity)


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

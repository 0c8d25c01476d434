"""Running work on a user's `concurrent.futures` executor, or on a Dask cluster."""

import pickle
import pkgutil
import threading
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from smart_invest import _core
from smart_invest._errors import InputError, SmartInvestError

CONNECT_TIMEOUT_S = 10

_Value = TypeVar("_Value")
_Answer = TypeVar("_Answer")
_Arguments = ParamSpec("_Arguments")


class Shared(Generic[_Value]):
    """A value that many tasks on one executor need, sent as seldom as that executor allows.

    Threads use it in place. A Dask cluster gets it once. Any other executor gets it, pickled
    once, with each task, and its workers keep the copy that they unpickled first.
    """

    def __init__(self, executor: Executor, value: _Value) -> None:
        self._executor = executor
        self._stand_in: Any
        if isinstance(executor, ThreadPoolExecutor):
            self._stand_in = value
        elif client := dask_client(executor):
            _check_workers(client)
            # Unlike scattered data, a task's result is made again if its worker dies, and
            # needs no worker to be there yet.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._stand_in = client.submit(pickle.loads, pickle.dumps(value), pure=False)
        else:
            self._stand_in = _PickledOnce(value)

    def submit(
        self,
        task: Callable[Concatenate[_Value, _Arguments], _Answer],
        *args: _Arguments.args,
        **kwargs: _Arguments.kwargs,
    ) -> Future[_Answer]:
        """Run `task(value, ...)` on the executor. `task` must be a module's own function."""
        return self._executor.submit(
            _in_release, _core.__version__, task, self._stand_in, *args, **kwargs
        )


def _check_workers(client: Any) -> None:
    """Asks by the standard library alone, since another release may lack any function of ours."""
    answers = client.run(pkgutil.resolve_name, "smart_invest:__version__", on_error="return")
    for address, release in answers.items():
        if release != _core.__version__:
            has = release if isinstance(release, str) else f"none that works ({release!r})"
            raise _other_release(f"the Dask worker at {address}", has, _core.__version__)


def _in_release(
    release: str, task: Callable[..., _Answer], /, *args: Any, **kwargs: Any
) -> _Answer:
    """Each task checks too, for a worker that joined late or belongs to another executor."""
    if release != _core.__version__:
        raise _other_release("a worker", _core.__version__, release)
    return task(*args, **kwargs)


def _other_release(worker: str, has: str, wanted: str) -> SmartInvestError:
    return SmartInvestError(
        f"this is smart-invest {wanted}, but {worker} has {has}, which may give other results. "
        f"Install {wanted} on every worker."
    )


def as_executor(given: Any) -> Executor:
    """A user's executor, or that of their Dask client."""
    executor = given.get_executor(pure=False) if hasattr(given, "get_executor") else given
    if not isinstance(executor, Executor):
        raise InputError(
            f"executor is a {type(given).__name__}; give a concurrent.futures executor, such as "
            "ProcessPoolExecutor(), or a Dask client."
        )
    return executor


def dask_client(executor: Executor) -> Any:
    from_dask = type(executor).__module__.startswith("distributed.")
    return getattr(executor, "_client", None) if from_dask else None


def dask_threads(executor: Executor) -> int:
    """How many threads a Dask cluster has now. Any other executor gives 0."""
    client = dask_client(executor)
    return sum(client.nthreads().values()) if client else 0


def is_lost(executor: Executor | None) -> bool:
    """Whether a Dask scheduler is gone. A future whose answer it was fetching then never ends."""
    client = dask_client(executor) if executor else None
    return client is not None and bool(client.status == "closed")


class _PickledOnce:
    """Unpickles as the value that it was made from."""

    def __init__(self, value: object) -> None:
        self._contents = (uuid.uuid4().hex, pickle.dumps(value))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle_once, self._contents


_last_opened: dict[str, object] = {}
_opening = threading.Lock()


def _unpickle_once(label: str, contents: bytes) -> object:
    with _opening:
        if label not in _last_opened:
            _last_opened.clear()
            _last_opened[label] = pickle.loads(contents)
        return _last_opened[label]


@contextmanager
def connect(address: str | None) -> Iterator[Executor | None]:
    """The executor of the Dask scheduler at `address`, or None without an address."""
    if address is None:
        yield None
        return
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install it with `pip install 'dask[distributed]'`."
        ) from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address!r} ({error}). Start one with "
            "`dask scheduler`, and give the address that it prints, as in tcp://HOST:8786."
        ) from None
    with client:
        if not client.nthreads():
            warnings.warn(f"waiting for a worker: start `dask worker {address}`.", stacklevel=1)
        try:
            yield client.get_executor(pure=False)
        except (dask.KilledWorker, dask.comm.CommClosedError, CancelledError, ImportError) as error:
            raise SmartInvestError(
                f"the Dask cluster at {address} did not finish the work: {error!r}. Check that it "
                "is running, and that its workers have this version of smart-invest."
            ) from None

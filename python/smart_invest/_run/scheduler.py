"""Waiting for tasks, on this process's threads or on a user's executor.

A caller gives a lazy iterable of futures, so that taking the next one starts a task. At most a
*window* of tasks are started and not yet handed back, which bounds the memory that they hold. The
calling thread only waits, so it always hears Ctrl-C. Whatever ends the wait cancels the tasks that
have not begun.
"""

from collections.abc import Generator, Iterable
from concurrent.futures import Executor, Future, wait
from contextlib import closing, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Generic, NoReturn, TypeVar

from smart_invest._errors import SmartInvestError
from smart_invest._run.executors import dask_threads, is_lost

_T = TypeVar("_T")

# An endless wait would miss a lost cluster, and Ctrl-C on Windows.
_POLL_S = 0.1
# Enough for most executors, and few enough for Dask, which cancels tasks one by one.
_LEAST_REMOTE_WINDOW = 256
_LOST = "the Dask scheduler is gone. Start it, and run again."


def remote_window(executor: Executor) -> int:
    """A window that keeps a user's executor busy. Only Dask tells its size."""
    return max(_LEAST_REMOTE_WINDOW, 2 * dask_threads(executor))


def in_order(
    tasks: Iterable[Future[_T]], window: int, executor: Executor | None = None
) -> Generator[_T, None, None]:
    """The tasks' answers in order. A failure is raised without waiting for the tasks before it."""
    tasks = iter(tasks)
    with closing(_Window[_T](executor)) as started:
        started.add(islice(tasks, window))
        while started:
            while not started.is_oldest_finished():
                task = started.next_finished()
                if not task.done() or task.exception():
                    started.raise_oldest_failure()
            yield answer_of(started.remove(started.oldest()))
            started.add(islice(tasks, 1))


def as_finished(
    tasks: Iterable[Future[_T]], window: int, executor: Executor | None = None
) -> Generator[Future[_T], None, None]:
    """Each task as soon as it has finished, failed or been lost. Read it with `answer_of`."""
    with closing(_Window[_T](executor)) as started:
        for task in tasks:
            started.add([task])
            while len(started) >= window or started.has_news():
                yield started.remove(started.next_finished())
        while started:
            yield started.remove(started.next_finished())


def answer_of(task: Future[_T]) -> _T:
    """What a task that was handed back returned. Raises what it raised, or that it was lost."""
    if not task.done():
        raise SmartInvestError(_LOST)
    return task.result()


class _Window(Generic[_T]):
    """The tasks that are started and not yet handed back, the oldest first."""

    def __init__(self, executor: Executor | None) -> None:
        self._executor = executor
        # For each task, whether `next_finished` has given it.
        self._tasks: dict[Future[_T], bool] = {}
        self._finished: SimpleQueue[Future[_T]] = SimpleQueue()

    def __len__(self) -> int:
        return len(self._tasks)

    def add(self, tasks: Iterable[Future[_T]]) -> None:
        for task in tasks:
            self._tasks[task] = False
            task.add_done_callback(self._finished.put)

    def remove(self, task: Future[_T]) -> Future[_T]:
        del self._tasks[task]
        return task

    def oldest(self) -> Future[_T]:
        return next(iter(self._tasks))

    def is_oldest_finished(self) -> bool:
        return self._tasks[self.oldest()]

    def has_news(self) -> bool:
        """Whether `next_finished` would give a task without waiting."""
        return bool(self._tasks) and not self._finished.empty()

    def next_finished(self) -> Future[_T]:
        """Waits for a task to finish. Once the cluster is lost none will, so gives the oldest."""
        while self.has_news() or not is_lost(self._executor):
            with suppress(Empty):
                # A task that was given up as lost may still report.
                if (task := self._finished.get(timeout=_POLL_S)) in self._tasks:
                    self._tasks[task] = True
                    return task
        return self.oldest()

    def raise_oldest_failure(self) -> NoReturn:
        """Tasks often fail together. A short wait makes the error the same in every run."""
        wait(self._tasks, _POLL_S)
        for task in filter(Future.done, self._tasks):
            task.result()
        raise SmartInvestError(_LOST)

    def close(self) -> None:
        # The newest first, or a waiting task could begin in the place of a cancelled one.
        for task in reversed(self._tasks):
            task.cancel()

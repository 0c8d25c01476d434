"""Windows, order, failures and cancelling, on futures that the tests finish themselves."""

from concurrent.futures import Future

import pytest

import smart_invest as si
from smart_invest._run import scheduler
from smart_invest._run.scheduler import answer_of, as_finished, in_order


def futures(*answers):
    """None gives a future that is still waiting, and an exception one that failed."""
    made = [Future() for _ in answers]
    for future, answer in zip(made, answers, strict=True):
        if isinstance(answer, Exception):
            future.set_exception(answer)
        elif answer is not None:
            future.set_result(answer)
    return made


def test_answers_keep_their_order_and_one_more_task_starts_for_each():
    first, *later = futures(None, "b", "c", "d", "e")
    begun = []

    def tasks():
        for task in (first, *later):
            begun.append(task)
            if len(begun) == 3:
                first.set_result("a")
            yield task

    seen = [(answer, len(begun)) for answer in in_order(tasks(), 3)]
    assert seen == [("a", 3), ("b", 4), ("c", 5), ("d", 5), ("e", 5)]


def test_a_later_failure_is_raised_at_once_and_cancels_the_window():
    tasks = futures(None, si.SolveError("hour 800"), None, None)
    with pytest.raises(si.SolveError, match="hour 800"):
        list(in_order(tasks, 3))
    assert [task.cancelled() for task in tasks] == [True, False, True, False]


def test_of_tasks_that_fail_together_the_oldest_is_reported():
    first, second = futures(None, si.SolveError("second"))

    def tasks():
        yield from (first, second)
        first.set_exception(si.SolveError("first"))

    with pytest.raises(si.SolveError, match="first"):
        list(in_order(tasks(), 3))


def test_a_finished_task_is_handed_back_before_the_window_fills():
    tasks = futures(None, "b", None)
    finished = as_finished(tasks, 10)
    assert next(finished) is tasks[1]
    finished.close()
    assert [task.cancelled() for task in tasks] == [True, False, False]


def test_a_lost_cluster_gives_what_finished_and_then_the_rest(monkeypatch):
    monkeypatch.setattr(scheduler, "is_lost", lambda _: True)
    tasks = futures(None, "b", None)
    finished = as_finished(tasks, 10)
    assert answer_of(next(finished)) == "b"
    assert next(finished) is tasks[0]
    with pytest.raises(si.SmartInvestError, match="scheduler is gone"):
        answer_of(tasks[0])
    tasks[0].set_result("too late")
    assert list(finished) == [tasks[2]]

"""Versions, migrations, and pickles."""

import copy
import pickle
import pickletools
from dataclasses import replace

import pytest

import smart_invest as si
from smart_invest._storage import formats
from studies.systems import backstop


def test_a_record_passes_through_each_later_migration():
    steps = [lambda record, key=key: record | {key: len(record)} for key in "ab"]
    third = formats.Format(tuple(steps))
    assert third.upgraded({"format_version": 1}, "x") == {"a": 0, "b": 1}
    assert third.upgraded({"format_version": 2}, "x") == {"b": 0}
    assert third.upgraded(third.stamped({}), "x") == {}
    for version, words in [(4, "Upgrade"), (True, "no format_version"), (None, "no format_")]:
        with pytest.raises(si.InputError, match=words):
            third.upgraded({"format_version": version}, "x")


@pytest.fixture
def received(small):
    stepper = si.Stepper(small)
    hour = stepper.step(stepper.forecasts(0))
    return [
        small,
        si.simulate(small),
        si.check(small),
        stepper,
        stepper.state,
        hour,
        stepper.plan(),
    ]


def names_in(pickled):
    texts = (argument for _, argument, _ in pickletools.genops(pickled))
    return {text for text in texts if isinstance(text, str) and text.startswith("smart_invest")}


def test_a_pickle_names_only_the_loader(received):
    for value in received:
        pickled = pickle.dumps(value, protocol=2)
        assert names_in(pickled) == {"smart_invest._storage.pickles load"}
        for again in (pickle.loads(pickled), copy.copy(value), copy.deepcopy(value)):
            assert type(again) is type(value)
            assert isinstance(value, si.Stepper) or repr(again) == repr(value)


def test_a_study_pickles():
    found = si.study("fossil-cost", backstop().set({"search.max_evaluations": 2}))
    assert names_in(pickle.dumps(replace(found, figures={}), protocol=2)) == {
        "smart_invest._storage.pickles load",
        "smart_invest Finding",
    }
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


def test_a_pickle_of_a_later_format_is_refused(received, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(formats.PICKLES, "Result", formats.Format((dict,)))
        pickled = pickle.dumps(received[1])
    with pytest.raises(si.InputError, match="Upgrade"):
        pickle.loads(pickled)


class Controller(si.Stepper):
    pass


def test_a_users_subclass_stays_one(small):
    assert type(pickle.loads(pickle.dumps(Controller(small)))) is Controller

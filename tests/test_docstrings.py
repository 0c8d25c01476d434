"""The API reference describes every argument, and its examples run."""

import doctest
import inspect
import re

import pytest

import smart_invest as si


def public_callables():
    """Those that take an argument, by the name that a user writes."""
    found = {name: getattr(si, name) for name in si.__all__}
    found |= {f"plots.{name}": getattr(si.plots, name) for name in si.plots.__all__}
    for name, owner in list(found.items()):
        if inspect.isclass(owner) and not issubclass(owner, (dict, BaseException)):
            found |= {f"{name}.{k}": each for k, each in inspect.getmembers(owner) if k[0] != "_"}
    return {
        name: each
        for name, each in found.items()
        if (inspect.isfunction(each) or inspect.ismethod(each) or each is si.Stepper)
        and (arguments(each) or ">>>" in (each.__doc__ or ""))
    }


def arguments(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


@pytest.mark.filterwarnings("ignore::smart_invest.DataWarning")
@pytest.mark.parametrize("name", public_callables())
def test_arguments_and_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = public_callables()[name]
    text = inspect.getdoc(function)
    described = re.search(r"^Args:\n(.*?)\n\n|\Z", text, re.DOTALL | re.MULTILINE)[1] or ""
    assert re.findall(r"^    (\w+):", described, re.MULTILINE) == arguments(function)
    example = doctest.DocTestParser().get_doctest(text, {"si": si}, name, None, None)
    assert example.examples
    assert not doctest.DocTestRunner().run(example).failed

import pytest

from releases.stored import RELEASES
from smart_invest._run.evaluator import Evaluator


@pytest.fixture(params=RELEASES)
def release(request):
    """Each in turn. A module about one release overrides this."""
    return RELEASES[request.param]


@pytest.fixture
def in_a_copy(release, tmp_path, monkeypatch):
    monkeypatch.chdir(release.copy_to(tmp_path / "files"))


@pytest.fixture
def simulated(monkeypatch):
    """The points that searches simulate."""
    rows, totals = [], Evaluator.totals
    monkeypatch.setattr(
        Evaluator, "totals", lambda self, at, *rest: rows.extend(at) or totals(self, at, *rest)
    )
    return rows

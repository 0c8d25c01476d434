"""A sample of the audit of the search, and proof that it can fail."""

import pytest

from audit import search
from smart_invest._search import search as product


@pytest.mark.slow
def test_a_sample_meets_the_targets():
    assert search.main(["--problems", "1", "--first-seed", "3", "--hours", "72"]) == 0


@pytest.mark.slow
def test_a_search_that_stops_early_is_found(monkeypatch):
    ends = iter([True])
    run = product.Search.run

    def first_is_cut_short(self, *starts):
        self._cache._max_evaluations = 2 if next(ends, False) else self._cache._max_evaluations
        run(self, *starts)

    monkeypatch.setattr(product.Search, "run", first_is_cut_short)
    gaps = search.on_imperfect_forecasts(3, hours=48)
    assert not search.report("above_best_known", {3: gaps.above_best_known})

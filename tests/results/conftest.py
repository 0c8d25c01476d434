import pytest


@pytest.fixture(autouse=True)
def _no_drawing(monkeypatch):
    """The report has tests of its own, and drawing it at every save would take most of the time."""
    monkeypatch.setattr("smart_invest._report.page_html", lambda result: "")

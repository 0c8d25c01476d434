"""Results as HTML: the page report.html, and the short form that a notebook shows."""

from smart_invest._report.page import notebook_html, page_html, sweep_html
from smart_invest._report.pathway import pathway_html
from smart_invest._report.pictures import sweep_picture, sweep_plot

__all__ = [
    "notebook_html",
    "page_html",
    "pathway_html",
    "sweep_html",
    "sweep_picture",
    "sweep_plot",
]

"""What a run found: the figures, their summary in words, and how they are stored."""

from smart_invest._result._assembly import Measured, assemble, measure
from smart_invest._result._result import Result, load_result
from smart_invest._result._summary import Grid, cautions, sections

__all__ = [
    "Grid",
    "Measured",
    "Result",
    "assemble",
    "cautions",
    "load_result",
    "measure",
    "sections",
]

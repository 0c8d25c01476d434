"""The pages of the manual, and the code in them."""

import re
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).parents[1]
PAGES = [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]
_BLOCK = re.compile(r"^```(\w*) ?([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
_NUMBER = re.compile(r"(?<![\w.])(\d[\d,]*\d(?:\.\d+)?|\d(?:\.\d+)?)")


class Output(NamedTuple):
    """What a page says that a snippet prints: some of its lines, in order.

    A number must be right to the digits shown, or within the share that the fence states.
    """

    lines: tuple = ()
    precision: float = 0

    def check(self, printed):
        left = iter(printed.splitlines())
        for line in self.lines:
            assert any(self._matches(line, each) for each in left), f"{line!r} is not in\n{printed}"

    def _matches(self, shown, printed):
        shown, printed = (_NUMBER.split(" ".join(line.split())) for line in (shown, printed))
        return shown[::2] == printed[::2] and all(map(self._agrees, shown[1::2], printed[1::2]))

    def _agrees(self, shown, printed):
        half_digit = 0.5 * 10 ** -len(shown.partition(".")[2])
        expected, found = (float(number.replace(",", "")) for number in (shown, printed))
        return abs(found - expected) <= half_digit + self.precision * expected


def snippets(page, language):
    """Each block of that language, with the `output` block that follows it, if one does."""
    found = _BLOCK.findall(page.read_text(encoding="utf-8"))
    for (marked, _, code), (next_marked, percent, text) in pairwise([*found, ("", "", "")]):
        if marked == language and next_marked == "output":
            yield code, Output(tuple(text.splitlines()), float(percent.strip("%") or 0) / 100)
        elif marked == language:
            yield code, Output()


def blocks(page, language):
    return [code for code, _ in snippets(page, language)]


def prose(page):
    return _BLOCK.sub("", page.read_text(encoding="utf-8"))

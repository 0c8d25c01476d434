"""What an import approximates, and what stops it."""

from collections.abc import Iterable
from typing import TypeAlias

from smart_invest._errors import InputError

_NAMES_SHOWN = 3

# The components that share an attribute and what is said of it. A dict keeps each once, in order.
_Lists: TypeAlias = dict[tuple[str, str], dict[str, None]]


class Findings:
    """Each kind of finding makes one line, however many components it is about."""

    def __init__(self) -> None:
        self._approximated: _Lists = {}
        self._refused: _Lists = {}

    def approximate(self, how: str, who: object = None, attribute: str = "") -> None:
        _add(self._approximated, how, who, attribute)

    def refuse(self, why: str, who: object = None, attribute: str = "") -> None:
        _add(self._refused, why, who, attribute)

    @property
    def remarks(self) -> list[str]:
        return _lines(self._approximated)

    def raise_obstacles(self) -> None:
        if lines := _lines(self._refused):
            raise InputError(
                "A scenario cannot carry these parts of the network. Change or remove them.\n"
                + "\n".join(f"- {line}" for line in lines)
            )


def some_of(names: Iterable[str]) -> str:
    listed = list(names)
    more = f" and {len(listed) - _NAMES_SHOWN:,} more" if len(listed) > _NAMES_SHOWN else ""
    return ", ".join(listed[:_NAMES_SHOWN]) + more


def _add(lists: _Lists, text: str, who: object, attribute: str) -> None:
    names = lists.setdefault((attribute, text), {})
    if who is not None:
        names[str(who)] = None


def _lines(lists: _Lists) -> list[str]:
    return [
        f"{f'{attribute} of ' if attribute else ''}{some_of(names)}: {text}." if names else text
        for (attribute, text), names in lists.items()
    ]

"""Dotted keys, and the words used to refuse one."""

import difflib
import json
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from typing import Any, TypeAlias

from smart_invest._errors import InputError

Key: TypeAlias = tuple[str | int, ...]

_LONGEST_SHOWN = 60


class Refusal(ValueError):
    """A fault at `key`, counted from the table that found it. `reason` follows the key."""

    def __init__(self, reason: str, *key: str | int) -> None:
        super().__init__(reason)
        self.reason = reason
        self.key = key


def split(key: object) -> tuple[str, ...]:
    """The parts of a dotted key. As in TOML, a part with a dot in it is quoted."""
    parts: list[str] = []
    if isinstance(key, str) and re.search(r"""(^|\.)\s*["']""", key):
        try:
            table: Any = tomllib.loads(f"{key} = 0")
        except tomllib.TOMLDecodeError:
            table = None
        while isinstance(table, dict):
            part, table = table.popitem()
            parts.append(part)
    elif isinstance(key, str):
        parts = [part.strip() for part in key.split(".")]
    if not parts or not all(parts):
        raise InputError(f"{key!r} is not a dotted key. Write one like economics.co2_usd_per_t.")
    return tuple(parts)


def dotted(*key: str | int) -> str:
    """The key as `split` reads it, with positions in lists in brackets."""
    text = ""
    for part in key:
        if isinstance(part, int):
            text += f"[{part}]"
        else:
            text += "." + (part if re.fullmatch(r"[\w-]+", part) else shown(part))
    return text.removeprefix(".")


def shown(value: object) -> str:
    """A value as it would be written in TOML, cut short."""
    if isinstance(value, str | bool):
        text = json.dumps(value, ensure_ascii=False)
    elif isinstance(value, float):
        text = f"{value:.12g}"
    else:
        text = "a table" if isinstance(value, dict) else " ".join(str(value).split())
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "…"


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` most likely stands for, if any is near."""
    folded = {name.casefold(): name for name in known}
    word = unicodedata.normalize("NFKC", word).casefold()
    matches = (
        difflib.get_close_matches(word, folded, 1, cutoff=0.8)
        # A key is often typed without its unit.
        or [name for name in folded if name.startswith(word.removesuffix("_tax") + "_")]
        or difflib.get_close_matches(word, folded, 1, cutoff=0.6)
    )
    return folded[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else all of them."""
    known = list(known)
    match = nearest(word, known)
    if match is None:
        return f"Choose from: {', '.join(known)}." if known else "There are none."
    case = " Letter case matters." if match.casefold() == word.casefold() else ""
    return f"Did you mean {match}?{case}"

"""Reads scenario files, follows `base`, and makes the paths in them absolute."""

import os
import re
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from smart_invest._data.encoding import decode
from smart_invest._errors import InputError
from smart_invest._scenario.fields import is_text
from smart_invest._scenario.keys import Refusal, nearest, shown

# The scenario files that ship with the package.
BUILT_IN = {
    name: Path(__file__).parent / "builtin" / f"{name}.toml"
    for name in ("modern", "pjm", "backstop", "utility")
}

_MAX_BYTES = 50_000_000
_MAX_BASES = 100
_BACKSLASH_HINT = "In a path write / for each backslash, or use single quotes."
# "data\test.csv" is valid TOML, but holds a tab.
_ESCAPED = re.compile(r"[\a\b\t\n\v\f\r]")
_ESCAPE_HINT = f"Between double quotes a backslash begins an escape. {_BACKSLASH_HINT}"
# What a line that TOML refuses may hold, and how to fix it.
_SYNTAX_HINTS = {
    r"[“”‘’„]": 'Use straight quotes ("), not curly ones.',
    r"[\u00a0\u200b\u202f\ufeff\u3000]": "It holds an invisible or non-breaking space: retype it.",
    r'"[^"]*\\': _BACKSLASH_HINT,
    r"=\s*(?!true|false)(?i:true|false)\b": "Write true and false in lower case.",
    r"=\s*[-+]?\d+[, ]\d": "Write numbers with a decimal point and no thousands separator.",
    r"=\s*[−–]": "Write a minus sign as a plain hyphen (-).",
    r"=\s*[-+]?\.\d": "Write a digit before the decimal point, as in 0.5.",
    r"=\s*(?!true|false)[A-Za-z./]": "Put text in quotes.",
}


class Layer(NamedTuple):
    """What one file or mapping states. Its paths are relative to `folder`."""

    name: str
    table: dict[str, Any]
    folder: Path


def template() -> str:
    """What `smart-invest init` writes: `modern`, with its comments and planning defaults."""
    return BUILT_IN["modern"].read_text(encoding="utf-8").replace("# defaults =", "defaults =")


def open_layer(source: str | os.PathLike[str], folder: Path, named_by: str = "") -> Layer:
    """A built-in scenario, or else the file at `source` as seen from `folder`."""
    if isinstance(source, str) and source in BUILT_IN:
        return Layer(source, parse(BUILT_IN[source].read_bytes(), source), folder)
    path = absolute(os.fspath(source), folder)
    name = str(path) if named_by else os.fspath(source)
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        place = f"{named_by}: base: " if named_by else ""
        raise InputError(f"{place}{name}: {_why_unread(path, error)}") from None
    if len(content) > _MAX_BYTES:
        raise InputError(
            f"{name} is over {_MAX_BYTES // 10**6} MB, too large for a scenario. Keep series and "
            "fleets in files of their own."
        )
    return Layer(name, parse(content, name), path.parent)


def with_bases(top: Layer) -> list[Layer]:
    """The layer and those that it builds on, the deepest first."""
    layers = [top]
    while (base := layers[-1].table.get("base")) is not None:
        layer = layers[-1]
        if not is_text(base):
            raise InputError(
                f"{layer.name}: base is {shown(base)}. Give a built-in name or a path, in quotes."
            )
        below = open_layer(base, layer.folder, layer.name)
        if below.name in (seen.name for seen in layers[1:]) or len(layers) > _MAX_BASES:
            chain = " → ".join(seen.name for seen in layers)
            raise InputError(
                f"{layer.name}: base closes a loop of scenarios ({chain}). Remove base from one."
            )
        layers.append(below)
    return layers[::-1]


def absolute(path: str, folder: Path) -> Path:
    """A scenario written on Windows may have backslashes; they separate folders anywhere."""
    if not os.path.lexists(folder / path):
        path = path.replace("\\", "/")
    joined = folder / os.path.expanduser(path)  # noqa: PTH111 (Path's raises for an unknown user)
    return Path(os.path.realpath(joined.parent), joined.name) if is_text(path) else joined


def locate_files(table: dict[str, Any], locate: Callable[[str], Path]) -> None:
    """Replaces every `file` in a table that is not yet checked, so may hold anything."""

    def located(value: Any) -> Any:
        if isinstance(value, list):
            return [located(item) for item in value]
        if is_text(value) and _ESCAPED.search(value) and not locate(value).exists():
            raise Refusal(f"is {shown(value)}, which does not exist. {_ESCAPE_HINT}", "file")
        return str(locate(value)) if is_text(value) else value

    for holder in _file_holders(table):
        if isinstance(holder, dict) and "file" in holder:
            holder["file"] = located(holder["file"])


def named_files(table: dict[str, Any]) -> list[Path]:
    """Every file that a checked table reads."""
    named = [each.get("file") for each in _file_holders(table) if isinstance(each, dict)]
    return list(_paths(named))


def _paths(value: object) -> Iterator[Path]:
    if isinstance(value, str):
        yield Path(value)
    for item in value if isinstance(value, list) else ():
        yield from _paths(item)


def _file_holders(table: dict[str, Any]) -> Iterator[object]:
    years = table.get("year")
    for layer in years.values() if isinstance(years, dict) else ():
        if isinstance(layer, dict):
            yield from _file_holders(layer)
    for group, inner in (("series", "forecast"), ("tech", "stack")):
        entries = table.get(group)
        for entry in entries.values() if isinstance(entries, dict) else ():
            if isinstance(entry, dict):
                yield entry
                yield entry.get(inner)


def _why_unread(path: Path, error: Exception) -> str:
    if isinstance(error, IsADirectoryError):
        return "this is a folder. Name the scenario's .toml file."
    if _ESCAPED.search(str(path)):
        return f"no such file. {_ESCAPE_HINT}"
    if not isinstance(error, FileNotFoundError):
        return f"cannot be read ({getattr(error, 'strerror', error)}). Check the path and rights."
    match = nearest(path.name, [*BUILT_IN, *(file.name for file in path.parent.glob("*.toml"))])
    return (
        f"no such file. {f'Did you mean {match}? ' if match else ''}Give the path of a TOML file, "
        f"or a built-in scenario: {', '.join(BUILT_IN)}."
    )


def parse(content: bytes, name: str) -> dict[str, Any]:
    text = re.sub(r"\r+\n|\r", "\n", _decode(content, name))
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{name} is not valid TOML: {error}. {_syntax_hint(text, error)}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{name} has a value too long or too deeply nested. Fix it.") from None


def _decode(content: bytes, name: str) -> str:
    # Only the first character of TOML is sure to be ASCII: a comment may be in any script.
    text, encoding, invalid_byte = decode(content, ascii_bytes=2)
    is_windows_text = encoding == "utf-8" and b"\0" not in content
    if invalid_byte is not None and not is_windows_text:
        line = content.count(b"\n", 0, invalid_byte) + 1
        raise InputError(
            f"{name}, line {line}: the encoding is not {encoding.upper()}. A scenario is a TOML "
            "text file: save it as UTF-8."
        )
    return text


def _syntax_hint(text: str, error: Exception) -> str:
    place = re.search(r"at line (\d+)", str(error))
    lines = text.rstrip("\n").split("\n")
    line = lines[min(int(place[1]), len(lines)) - 1] if place else lines[-1]
    general = "Each line is [table] or key = value, and each is given once."
    hint = next((hint for sign, hint in _SYNTAX_HINTS.items() if re.search(sign, line)), general)
    return f"The line is {line.strip()[:100]!r}. {hint}"

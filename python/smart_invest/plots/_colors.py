"""One colour for each technology."""

import colorsys
import re
import zlib
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, count

from smart_invest._result.result_data import owner_of

# The first seven follow Okabe and Ito's palette for colour-blind readers, with a darker yellow
# that shows as a line. Each colour lists the names, or words in a name, that call for it.
_NATURAL = {
    "#56B4E9": ("wind", "onshore"),
    "#F0CC30": ("solar", "pv", "sun"),
    "#009E73": ("battery", "batteries", "storage", "store", "bess"),
    "#D55E00": ("gas", "fast_fossil", "ocgt", "peaker", "backstop"),
    "#4D4D4D": ("coal", "slow_fossil", "lignite"),
    "#CC79A7": ("nuclear", "other_slow"),
    "#0072B2": ("hydro", "other_fast"),
    "#663300": ("oil", "diesel"),
    "#332288": ("offshore",),
    "#117733": ("biomass",),
    "#7744EE": ("pumped",),
}
# For any other name: those that colour-blind readers can best tell from the first seven above.
_OTHERS = ("#332288", "#DDCC77", "#663300", "#FFAABB", "#7744EE", "#117733")
_BY_WORD = {word: color for color, words in _NATURAL.items() for word in words}
_GOLDEN_RATIO = 0.618034


def colors(names: Iterable[str]) -> dict[str, str]:
    """The colour, as "#RRGGBB", that every plot gives each of a system's technologies.

    A colour follows from the name. Only where two names call for the same one does the less usual
    name get another. `NAME.power` has the colour of its storage.

    Args:
        names: All of the system's at once.

    Example:
        >>> si.plots.colors(["wind", "solar"])["wind"]
        '#56B4E9'
    """
    return colors_of((), [names] if isinstance(names, str) else names)


def colors_of(technologies: Collection[str], sizes: Iterable[str] = ()) -> dict[str, str]:
    """As `colors`, where the technologies are known: one named "gas.power" has its own colour."""
    owners = {name: owner_of(name, technologies) for name in (*technologies, *sizes)}
    ordered = sorted(set(owners.values()), key=_precedence)
    chosen: dict[str, str] = {}
    # First choices go first, so that a name that loses its own displaces no other.
    for name in ordered:
        if (first := next(_choices(name))) not in chosen.values():
            chosen[name] = first
    taken, beyond = set(chosen.values()), _beyond_palette()
    for name in ordered:
        if name not in chosen:
            free = (color for color in _choices(name) if color not in taken)
            chosen[name] = next(chain(free, beyond))
            taken.add(chosen[name])
    return {name: chosen[owner] for name, owner in owners.items()}


def _precedence(name: str) -> tuple[bool, bool, str]:
    return name.lower() not in _BY_WORD, not _natural(name), name


def _natural(name: str) -> list[str]:
    words = (name.lower(), *re.findall(r"[a-z]+", name.lower()))
    return [_BY_WORD[word] for word in words if word in _BY_WORD]


def _choices(name: str) -> Iterator[str]:
    # Not hash(), which changes from one process to the next.
    first = zlib.crc32(name.encode(errors="replace")) % len(_OTHERS)
    return chain(_natural(name), _OTHERS[first:], _OTHERS[:first], _NATURAL)


def _beyond_palette() -> Iterator[str]:
    """Hues far apart, alternately dark and light, since lightness is what every eye can tell.

    After some hundreds, colours come again.
    """
    for index in count():
        rgb = colorsys.hls_to_rgb(index * _GOLDEN_RATIO % 1, (0.35, 0.78, 0.55)[index % 3], 0.55)
        yield "#" + "".join(f"{round(255 * part):02X}" for part in rgb)

"""Technologies that are drawn as one, where there are too many to tell apart."""

import re
from collections import defaultdict

from smart_invest._result.records import TechnologyFigures
from smart_invest._result.result_data import ResultData, traits_by_name
from smart_invest._scenario import Traits
from smart_invest.plots._colors import colors_of

_MOST_APART = 24
# This leaves room for a group of the rest of each kind.
_MOST_NAMED = 18


def groups(result: ResultData) -> dict[str, list[str]]:
    """The technologies under each label. In a small system each has its own, which is its name.

    Otherwise "wind_north" and "wind_2" are "wind (2 variable)". If that leaves too many, those
    with the least output are "other (40 fast)".
    """
    technologies = result.technologies
    if len(technologies) <= _MOST_APART:
        return {name: [name] for name in technologies}
    alike = defaultdict(list)
    for name, tech in technologies.items():
        alike[_stem(name, tech), tech["kind"]].append(name)
    if len(alike) > _MOST_APART:
        mwh = {key: sum(abs(result.generation_mwh[n]) for n in alike[key]) for key in alike}
        for stem, kind in sorted(mwh, key=lambda key: -mwh[key])[_MOST_NAMED:]:
            names = alike.pop((stem, kind))
            alike["other", kind] += names
    return {
        names[0] if len(names) == 1 else f"{stem} ({len(names):,} {kind})".lstrip(): names
        for (stem, kind), names in alike.items()
    }


def stacking_order(result: ResultData, by_label: dict[str, list[str]]) -> dict[str, Traits]:
    """From the bottom: slow plant, other plant, variable plant, and then storage."""

    def height(item: tuple[str, Traits]) -> tuple[bool, ...]:
        return item[1].has_level, item[1].is_curtailed, not item[1].has_commitments

    traits = traits_by_name(result)
    return dict(sorted(((label, traits[of[0]]) for label, of in by_label.items()), key=height))


def group_colors(result: ResultData) -> dict[str, str]:
    """By technology, the colour of its group."""
    by_label = groups(result)
    palette = colors_of(by_label)
    return {name: palette[label] for label, names in by_label.items() for name in names}


def _stem(name: str, tech: TechnologyFigures) -> str:
    """The words of a name, without its numbers and its zones."""
    for zone in tech.get("zones") or filter(None, [tech.get("zone")]):
        name = re.sub(rf"(?<![^\W_]){re.escape(zone)}(?![^\W_])", " ", name, flags=re.IGNORECASE)
    return " ".join(re.findall(r"[^\W\d_]+", name))

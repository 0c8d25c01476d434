"""A result's sections, laid out as plain text."""

from smart_invest._result.layout import labelled, tabled
from smart_invest._result.result_data import ResultData
from smart_invest._result.sections import sections


def summary(result: ResultData) -> str:
    words = sections(result)
    blocks = (
        labelled([*words.headline, *words.reliability]),
        labelled(("WARNING", caution) for caution in words.cautions),
        tabled(words.sizes),
        labelled(words.stores),
        *map(
            tabled,
            (
                words.margins,
                words.gradient,
                words.output,
                words.zones,
                words.links,
                words.reserves,
                words.earnings,
                words.members,
            ),
        ),
        labelled([*words.limits, *words.search, *words.foresight]),
        tabled(words.mixes),
        labelled(words.basis),
    )
    return "\n\n".join(filter(None, blocks))

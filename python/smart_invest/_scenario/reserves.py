"""The keys of [reserve.NAME]: upward operating reserves."""

from collections.abc import Mapping

from smart_invest._scenario.fields import NotNegative, Positive, Share, Text, TomlTable
from smart_invest._scenario.technologies import TechnologySpec
from smart_invest._scenario.zones import ZoneSpec


class ReserveSpec(TomlTable):
    mw: NotNegative = 0.0
    load_share: Share = 0.0
    variable_share: Share = 0.0
    zones: list[Text] | None = None
    providers: list[Text]
    shortfall_usd_per_mwh: Positive = 1000.0


def check_reserves(
    reserves: Mapping[str, ReserveSpec],
    zones: Mapping[str, ZoneSpec],
    tech: Mapping[str, TechnologySpec],
) -> None:
    """Raises a Refusal with the whole key."""

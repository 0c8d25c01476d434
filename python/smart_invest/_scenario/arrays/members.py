"""The members of an ensemble: weather years times seeds."""

from collections.abc import Sequence
from dataclasses import dataclass

from smart_invest._scenario import Settings


@dataclass(frozen=True)
class Member:
    """The single run on weather year `year` (a position in the lists, from 1) with `seed`."""

    label: str
    year: int
    seed: int


def members(settings: Settings, is_random: bool) -> tuple[tuple[Member, ...], tuple[Member, ...]]:
    """The members that a search sees, and those that its answer is then tried on."""
    held_out = sorted(set(settings.ensemble.held_out))
    years = [year for year in range(1, settings.weather_years + 1) if year not in held_out]
    samples = settings.ensemble.samples if is_random else 1
    seeds = range(settings.seed, settings.seed + samples)
    fresh_seeds = range(seeds.stop, seeds.stop + samples) if is_random else seeds

    def crossed(years: Sequence[int], seeds: range) -> tuple[Member, ...]:
        return tuple(Member(label(year, seed), year, seed) for year in years for seed in seeds)

    def label(year: int, seed: int) -> str:
        if not is_random:
            return f"year {year}"
        return f"year {year}, seed {seed}" if settings.weather_years > 1 else f"seed {seed}"

    seen = crossed(years, seeds)
    if held_out:
        return seen, crossed(held_out, fresh_seeds)
    return seen, crossed(years, fresh_seeds) if is_random and len(seen) > 1 else ()

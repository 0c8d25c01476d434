"""A seeded generator of small planning problems on synthetic series."""

from audit.draft import FORECASTS, Draft
from audit.features import FEATURES
from audit.limits import LIMITS, levels

MOST_OPTIMISED = 7


def problem(
    seed, *, hours=168, forecasts=None, limits=None, defaults=None, members=None, without=()
):
    """A scenario, as a mapping. What is left at None is drawn from the seed.

    `forecasts` is one of `FORECASTS`. `limits` is False for none, True for at least one, or keys
    of `LIMITS`. `defaults` is "paper" or "planning". `members` is the number of weather years.
    Stating one of these changes no technology. `without` names `FEATURES` to leave out.
    """
    draft = Draft(seed, hours, years=1, forecasts=None)
    drawn_years = draft.one_of([1, 1, 1, 1, 2, 3])
    drawn_forecasts = draft.one_of(["perfect", "perfect", *FORECASTS])
    drawn_defaults = draft.one_of(["paper", "planning"])
    draft.years, draft.forecasts = members or drawn_years, forecasts or drawn_forecasts
    draft.scenario["defaults"] = defaults or drawn_defaults
    for name, (share, add) in FEATURES.items():
        draft.rng = draft.stream(name)
        if draft.chance(share) and name not in without:
            add(draft)
    _mark_optimised(draft)
    _add_limits(draft, limits)
    return draft.scenario


def _mark_optimised(draft):
    draft.rng = draft.stream("optimised")
    room = MOST_OPTIMISED - sum("optimize" in table for table in draft.tech.values())
    chosen = [table for table in draft.candidates if draft.chance(0.7)]
    for index in draft.rng.permutation(len(chosen))[:room]:
        chosen[index]["optimize"] = True


def _add_limits(draft, wanted):
    draft.rng = draft.stream("limits")
    has_limits = draft.chance(0.4)
    co2, share, unserved = LIMITS
    drawn = draft.one_of([[co2]] * 3 + [[share]] * 3 + [[co2, share], [co2, unserved], [unserved]])
    if has_limits if wanted is None else wanted:
        level = levels(draft)
        keys = drawn if wanted in (None, True) else wanted
        draft.scenario["limits"] = {key: level[key] for key in keys}

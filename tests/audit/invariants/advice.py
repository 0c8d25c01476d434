"""Advice that is followed does what it says."""

from audit.reading import ROUNDING, Hours


def advice_helps(case):
    """The figure improves, and by as much as the warning says."""
    for result in [case.result, *([case.of_all_years] if case.of_all_years.members else [])]:
        for advice in result.advice or ():
            if advice["figure"] == "level_change_mwh" and result.members:
                continue  # levels are reported for the first weather year alone
            followed = case.simulate(result.scenario.set(advice["changes"]))
            before, after = (_figure(each, advice) for each in (result, followed))
            said = f"{advice['reason']}: {advice['changes']} took {advice['figure']}"
            said += f" from {before:.8g} to {after:.8g}"
            size = abs if advice["figure"] == "level_change_mwh" else float
            if not size(after) < size(before):
                yield said
            elif advice["tried_on"] == "the whole span":
                gap = max(abs(before - advice["before"]), abs(after - advice["after"]))
                if not gap <= ROUNDING * max(abs(before), result.load_mwh):
                    yield f"{said}, not from {advice['before']:.8g} to {advice['after']:.8g}"


def _figure(result, advice):
    if advice["figure"] == "level_change_mwh":
        return Hours(result).level_rise_mwh(advice["technology"])
    return getattr(result, advice["figure"])

"""Advice in words: what is wrong, what to set, and what that gained when it was tried."""

from smart_invest._result.records import Advice, Cause, Concern
from smart_invest._result.words import number, percent, usd
from smart_invest._scenario import shown

_MOST_CHANGES = 10
CAUSES_OF_SHEDDING: dict[Cause, str] = {
    "capacity": "too little capacity",
    "lost_load_price": "plant that costs more to run, or demand that pays more, than the value of "
    "lost load",
    "policy": "slow plant that was not committed in time",
    "store_policy": "storage that was not charged, as the forecasts showed no need",
    "ramp_rule": "the paper's ramp rule, under which slow plant ramps by a share of only what was "
    "committed",
    "ramps": "plant that could not ramp up fast enough",
    "spill": "avoiding spill, which the plan shuns as it does lost load although it costs nothing",
    "empty_start": "storage that started empty",
    "horizon": "storage that outlasts the horizon: the plan saw no need to keep it full",
    "transmission": "a link that was full while plant elsewhere stood idle",
    "store_value": "storage that kept its energy, as the plan values that above the load",
    "shadow_price": "a shadow price that makes plant more expensive to the plan than lost load",
    "limit": "a limit that was met by shedding load",
}
_CONCERNS: dict[Cause | Concern, str] = {
    "unvalued_store": "The store {name} lasts longer than a plan, and no plan values what it "
    "leaves there. So it is run short-sightedly, and seems worth less than it is.",
    "limited_store": "The empty start limits the size of the store {name}: if it began the span as "
    "it ends it, a larger one would cost less.",
    "must_run": "{name} is fast plant, so its min_output makes it must-run in every hour, at a "
    'loss. For a minimum that holds only while it is online, make its kind "slow".',
    "untuned_policy": "The capacities were chosen for a policy that is not the best. With "
    "search.tune_policy = true the search chooses both, and may save more than this does.",
    "short_horizon": "A plan looks too few hours ahead for this system, so the search may have "
    "chosen the wrong capacities.",
}


def warning_of(advice: Advice) -> str:
    """For any advice but that on shed load, which has a place of its own."""
    if advice["reason"] != "unclosed_store":
        return f"{_CONCERNS[advice['reason']].format(name=advice['technology'])} {remedy(advice)}"
    rise_mwh = advice["before"]
    way = "above" if rise_mwh > 0 else "below"
    effect = "is stored and never used" if rise_mwh > 0 else "is used and never paid for"
    return (
        f"The store {advice['technology']} ends the span {number(abs(rise_mwh))} MWh {way} where "
        f"it began. That energy {effect}, so the cost depends on where the series is cut. "
        f"{remedy(advice) if advice['changes'] else ''}"
    ).strip()


def remedy(advice: Advice) -> str:
    before, after = advice["before"], advice["after"]
    changes = [f"{key} = {shown(value)}" for key, value in advice["changes"].items()]
    if len(changes) > _MOST_CHANGES:
        changes[2:] = [f"the {len(changes) - 2:,} other keys that `advice` lists"]
    keys = " and ".join(changes)
    share = percent((before - after) / (abs(before) or 1))
    gains = {
        "unserved_mwh": f"cut the shed load by {number(before - after)} MWh, or {share}",
        "total_cost_usd": f"saved {usd(before - after)}, or {share}",
        "level_change_mwh": f"cut the difference to {number(abs(after))} MWh",
    }
    return f"Set {keys}: in a rerun of {advice['tried_on']}, that {gains[advice['figure']]}."

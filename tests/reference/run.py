"""Rolling the plan through the hours, and adding up the year."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .lp import HourlyLP, State
from .settle import Settled, settle

MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


class Stepper:
    def __init__(self, system, **lp_options):
        self.system = system
        self.lp = HourlyLP(system, **lp_options)
        techs = system.technologies
        committed = [[t.usable] * (t.notice_h + 1) if t.kind == "slow" else [] for t in techs]
        self.state = State(0, [0.0] * len(techs), [0.0] * len(techs), committed)

    def step(self, load_mw, others):
        plan = self.lp.solve(self.state, load_mw, others)
        self.follow(plan, others)
        return plan

    def follow(self, plan, others):
        """Carry out the first hour of a plan, and make its commitments."""
        committed = list(self.state.committed_mw)
        for i, tech in self.system.of("slow"):
            if tech.is_online and self.state.hour == 0:
                committed[i] = list(plan.online_mw[i, : tech.notice_h + 1].clip(0))
                continue
            now, *later = committed[i][1:]
            if tech.profile:
                now = min(now, tech.usable * self.system.named(others)[i, "profile"][0])
            made = (plan.online_mw if tech.is_online else plan.output_mw)[i, tech.notice_h]
            committed[i] = [now, *later, max(made, 0)]
        levels, outputs = plan.level_mwh[:, 0], plan.output_mw[:, 0]
        self.state = State(self.state.hour + 1, levels, outputs, committed)


@dataclass
class Run:
    hourly: Settled
    investment_cost_usd: float

    @property
    def operating_cost_usd(self):
        return self.hourly.cost_usd.sum()

    @property
    def total_cost_usd(self):
        return self.investment_cost_usd + self.operating_cost_usd


def years(hours):
    """Whole calendar years count as such, whatever their leap days."""
    whole, rest_h = divmod(hours, 8760)
    leap_days, odd_h = divmod(rest_h, 24)
    return whole if odd_h == 0 and leap_days <= (whole + 3) // 4 else hours / 8760


def month_borders(hours):
    lengths_h = 24 * np.tile(MONTH_DAYS, int(np.ceil(years(hours))))
    starts = np.r_[0, lengths_h.cumsum()[:-1]]
    return [*starts[starts < hours], hours]


def simulate(system, *, hours=None, **lp_options):
    """Run the first `hours` (by default all). "exact" is by definition the same as "none"."""
    hours = system.hours if hours is None else hours
    states, plans = [], []
    for start, end in pairwise(month_borders(hours) if system.split == "months" else [0, hours]):
        stepper = Stepper(system, **lp_options)
        for hour in range(start + system.first_hour, end):
            state, plan = stepper.state, stepper.step(*system.windows(hour))
            if hour >= start:
                states.append(state)
                plans.append(plan)
    sizes = [
        size for t in system.technologies for size in (t.size, t.power, t.charge_power) if size
    ]
    yearly_usd = sum(size.yearly_usd(system.interest_rate) for size in sizes)
    return Run(settle(system, np.arange(hours), states, plans), years(hours) * yearly_usd)

"""From the first hour of each plan to what is reported, for many hours at once."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Settled:
    """By hour, or by technology and hour. `emissions_t` is by technology, gas and hour."""

    unserved_mw: np.ndarray
    spilled_mw: np.ndarray
    output_mw: np.ndarray
    level_mwh: np.ndarray
    curtailed_mw: np.ndarray
    running_cost_usd: np.ndarray
    emissions_t: np.ndarray
    inflow_mw: np.ndarray
    start_cost_usd: np.ndarray
    cost_usd: np.ndarray
    flow_mw: np.ndarray
    reserve_shortfall_mw: np.ndarray  # by reserve and hour


def settle(system, hours, states, plans):
    """Settle lead 0 of each plan, made from its state. `hours` are positions in the series."""
    unserved, spilled, output, charge, level, inflow, online, flow = (
        np.stack([getattr(plan, name)[..., 0] for plan in plans], axis=-1)
        for name in list(vars(plans[0]))[1:-2]
    )
    cost, curtailed, starts = np.zeros((3, *output.shape))
    actuals = system.actuals(hours)
    emissions = np.zeros((len(output), 3, len(plans)))

    freed = np.zeros((len(system.loads), len(plans)))
    for i, tech in system.of("link"):
        net = (tech.efficiency - 1) * np.abs(flow[i])
        freed[[tech.zone, tech.to]] += (net - output[i]) / 2
        output[i], cost[i] = net, tech.cost_usd_per_mwh * np.abs(flow[i])
    for i, tech in system.of("storage"):
        gain = charge[i] * tech.charge_efficiency - output[i] / tech.discharge_efficiency
        taken, drawn = np.maximum(gain, 0) / tech.charge_efficiency, np.maximum(-gain, 0)
        net = drawn * tech.discharge_efficiency - taken
        freed[tech.zone] += net - (output[i] - charge[i])
        output[i] = net
        cost[i] = taken * tech.charge_usd_per_mwh + drawn * tech.discharge_usd_per_mwh

    for price, zone, group in _variable_by_price(system):
        could = np.array([t.usable * t.series.actual.take(hours, mode="wrap") for _, t in group])
        rows = [i for i, _ in group]
        planned = output[rows].sum(axis=0)
        cut = np.minimum(freed[zone], planned)
        freed[zone] -= cut
        total = could.sum(axis=0)
        output[rows] = could * (planned - cut) / np.where(total > 0, total, 1)
        curtailed[rows] = could - output[rows]
        cost[rows] = price * output[rows]

    for i, stack in system.stacks.items():
        tech, share = system.technologies[i], actuals.get((i, "profile"), 1)
        used = share * stack.integral(output[i] / np.where(share > 0, share, 1))
        if tech.start_usd_per_mw:
            started = online[i] - [state.online_mw(i) for state in states]
            starts[i] = tech.start_usd_per_mw * started.clip(0)
        cost[i] = used[0] + actuals.get((i, "price"), 0) * output[i] + starts[i]
        emissions[i] = used[1:]
    for i, tech in system.of("demand"):
        cost[i] = ((tech.value_usd_per_mwh or 0) + actuals.get((i, "price"), 0)) * output[i]
    hourly_cost = cost.sum(axis=0) + system.unserved_usd_per_mwh * unserved
    shortfall = np.stack([plan.reserve_shortfall_mw[:, 0] for plan in plans], axis=-1)
    hourly_cost += [each.shortfall_usd_per_mwh for each in system.reserves] @ shortfall
    spilled += freed.sum(axis=0)
    return Settled(
        unserved,
        spilled,
        output,
        level,
        curtailed,
        cost,
        emissions,
        inflow,
        starts,
        hourly_cost,
        flow,
        shortfall,
    )


def _variable_by_price(system):
    """Variable technologies in groups of one price and zone, dearest first."""
    variable = system.of("variable")
    for key in sorted({(tech.net_usd_per_mwh, tech.zone) for _, tech in variable}, reverse=True):
        yield *key, [(i, tech) for i, tech in variable if (tech.net_usd_per_mwh, tech.zone) == key]

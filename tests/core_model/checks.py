"""What must hold of any plan and any run."""

from dataclasses import replace

import numpy as np

import reference
from reference.limits import offered_mw, online_limits, plant_limits, ramp_limits, ramp_steps
from reference.lp import (
    DISCOUNT,
    LEVEL_REWARD_USD,
    ONLINE_REWARD_USD,
    RESERVOIR_TIE_USD,
    SHORTFALL_TIE_USD,
    STACK_TIE_USD,
)
from smart_invest import _core

from .bridge import core_system, run_core

# As a share of the system's size, and for money of that size times the price of unserved load.
TOLERANCE = 1e-8
# The reference must resolve the smallest tie term, a millionth of a dollar between two stores.
PRECISE = {"tolerance": 1e-9}


def load_mw_of(system):
    return sum(each.actual for each in system.loads)


def size_mw(system):
    return max(load_mw_of(system).max(), *(tech.usable for tech in system.technologies)) or 1


def assert_close(actual, expected, scale, what=""):
    np.testing.assert_allclose(
        actual, expected, rtol=0, atol=TOLERANCE * scale, equal_nan=False, err_msg=what
    )


def assert_between(lower, values, upper, scale, what):
    assert_close(values, np.clip(values, lower, upper), scale, what)


def check_physics(system, hourly):
    """Balance, limits, ramps, commitments and levels of the reported hours of an unsplit run."""
    scale = size_mw(system)
    supply = hourly["output_mw"].sum(axis=0) + hourly["unserved_mw"] - hourly["spilled_mw"]
    assert_close(supply, load_mw_of(system), scale, "balance")
    for slack in ("unserved_mw", "spilled_mw", "curtailed_mw"):
        assert_between(0, hourly[slack], np.inf, scale, slack)
    assert_between(0, hourly["unserved_mw"], load_mw_of(system), scale, "lost load")
    for i, tech in system.of("variable"):
        output = hourly["output_mw"][i]
        could = tech.usable * tech.series.actual
        assert_between(0, output, could, scale, "variable output")
        assert_close(output + hourly["curtailed_mw"][i], could, scale, "curtailment")
    actuals = system.actuals(np.arange(system.hours))
    for i, tech in system.of("storage"):
        output, level = hourly["output_mw"][i], hourly["level_mwh"][i]
        entered = level[1:] - (1 - tech.loss_per_h) * level[:-1] - _gain_mwh(tech, output)[1:]
        assert_between(0, entered, actuals.get((i, "inflow"), 0 * level)[1:], scale, "inflow")
        assert_between(0, level, tech.usable, scale, "level")
        drawn_mw, delivered_mw = tech.flow_limits_mw
        assert_between(-drawn_mw, output, delivered_mw, scale, "store's power")
    for i, tech in system.of("demand"):
        most = tech.usable * actuals.get((i, "profile"), 1)
        assert_between(-most, hourly["output_mw"][i], 0, scale, "demand")
    for i, tech in system.of("slow", "fast"):
        output = hourly["output_mw"][i]
        most = tech.usable * actuals.get((i, "profile"), 1 + 0 * output)
        committed = hourly["committed_mw"][i] if tech.kind == "slow" else most
        least = (tech.min_output or 0) * committed
        assert_between(0, committed, most, scale, "commitment")
        assert_between(least, output, committed, scale, "output within commitment")
        fall, rise = ramp_steps(tech, committed)
        if tech.profile:
            # A limit gives way only to a bound that the output is then on.
            fall = np.maximum(fall, output[:-1] - committed[1:])
            rise = np.maximum(rise, least[1:] - output[:-1])
        assert_between(-fall, np.diff(output), rise, scale, "ramp")


def _gain_mwh(tech, output_mw):
    return -output_mw * np.where(
        output_mw < 0, tech.charge_efficiency, 1 / tech.discharge_efficiency
    )


def check_run(system, expected, solver, **options):
    """Run the core, and compare all that it reports with a run of the reference."""
    totals, hourly = run_core(system, solver, **options)
    scale, settled = size_mw(system), expected.hourly
    for name in ("unserved_mw", "spilled_mw", "output_mw", "level_mwh", "curtailed_mw"):
        assert_close(hourly[name], getattr(settled, name), scale, f"{solver}: {name}")
    short_mw = hourly["reserve_shortfall_mw"]
    assert_close(short_mw, settled.reserve_shortfall_mw, scale, f"{solver}: reserve shortfall")
    sums = {
        "load_mwh": load_mw_of(system),
        "unserved_mwh": settled.unserved_mw,
        "spilled_mwh": settled.spilled_mw,
        "generation_mwh": settled.output_mw,
        "curtailed_mwh": settled.curtailed_mw,
        "emissions_t": settled.emissions_t,
        "inflow_mwh": settled.inflow_mw,
    }
    for name, values in sums.items():
        assert_close(totals[name], values.sum(axis=-1), scale, f"{solver}: {name}")
    assert_close(totals["own_spill_mwh"].sum(), totals["spilled_mwh"], scale, "shares of spill")
    for i, tech in system.of("storage"):
        if not tech.loss_per_h:
            rise = (_gain_mwh(tech, settled.output_mw[i]) + settled.inflow_mw[i]).sum()
            assert_close(totals["level_rise_mwh"][i], rise, scale, f"{solver}: rise of level")
    costs = {
        "running_cost_usd": settled.running_cost_usd.sum(axis=-1),
        "start_cost_usd": settled.start_cost_usd.sum(axis=-1),
        "operating_cost_usd": expected.operating_cost_usd,
        "investment_cost_usd": expected.investment_cost_usd,
        "total_cost_usd": expected.total_cost_usd,
    }
    for name, usd in costs.items():
        assert_close(totals[name], usd, scale * system.unserved_usd_per_mwh, f"{solver}: {name}")
    if system.split != "months":
        check_physics(system, hourly)
    return totals, hourly


def check_against_reference(system, solvers=("auto",)):
    """Returns the totals and hourly values of the last solver."""
    expected = reference.simulate(system, **PRECISE)
    return [check_run(system, expected, solver) for solver in solvers][-1]


def check_feasible(system, state, load_mw, others, plan):
    scale, seen = size_mw(system), system.named(others)
    load_mw = load_mw + sum(values for (_, key), values in seen.items() if key == "load")
    demand = np.r_[load_mw[0], system.theta * load_mw[1:]]
    supply = (plan.output_mw - plan.charge_mw).sum(axis=0) + plan.unserved_mw - plan.spilled_mw
    assert_close(supply, demand, scale, "planned balance")
    assert_between(0, [plan.unserved_mw, plan.spilled_mw], np.inf, scale, "planned slack")
    assert_between(0, plan.unserved_mw, demand, scale, "planned lost load")
    for i, tech in system.of("variable"):
        most = offered_mw(tech, seen[i, "series"])
        assert_between(0, plan.output_mw[i], most, scale, "planned variable")
    for i, tech in system.of("demand"):
        most = tech.usable * seen.get((i, "profile"), 1)
        assert_between(-most, plan.output_mw[i], 0, scale, "planned demand")
    for i, tech in system.of("storage"):
        added = plan.charge_mw[i] * tech.charge_efficiency + plan.inflow_mw[i]
        drawn = plan.output_mw[i] / tech.discharge_efficiency
        kept = (1 - tech.loss_per_h) * np.r_[state.level_mwh[i], plan.level_mwh[i, :-1]]
        assert_close(plan.level_mwh[i] - kept, added - drawn, scale, "planned change of level")
        for flow, most in zip((plan.charge_mw, plan.output_mw), tech.flow_limits_mw, strict=True):
            assert_between(0, flow[i], most, scale, "planned flows")
        assert_between(0, plan.inflow_mw[i], seen.get((i, "inflow"), 0), scale, "planned inflow")
        assert_between(0, plan.level_mwh[i], tech.usable, scale, "planned level")
    for i, tech in system.of("slow", "fast"):
        output, given = (
            plan.output_mw[i],
            (tech, i, state, seen.get((i, "profile"), 0 * demand + 1)),
        )
        change = np.diff(output, prepend=state.output_mw[i] if state.hour else 0)
        for values, limits in ((output, plant_limits), (change, ramp_limits)):
            least, most = limits(*given)
            assert_between(least, values, most, scale, limits.__name__)
        if tech.is_online:
            online, (least, most) = plan.online_mw[i], online_limits(*given)
            assert_between(least, online, most, scale, "planned online capacity")
            assert_between((tech.min_output or 0) * online, output, online, scale, "online output")


def objective_usd(system, state, others, plan):
    """What a plan costs with the tie terms, from its quantities alone."""
    seen = system.named(others)
    by_lead = (
        system.unserved_usd_per_mwh * plan.unserved_mw + system.spill_penalty * plan.spilled_mw
    )
    for i, tech in system.of("variable"):
        by_lead += tech.net_usd_per_mwh * plan.output_mw[i]
    for i, tech in system.of("demand"):
        by_lead += ((tech.value_usd_per_mwh or 0) + seen.get((i, "price"), 0)) * plan.output_mw[i]
    for k, (i, tech) in enumerate(system.of("slow", "fast"), start=1):
        output, share = plan.output_mw[i], seen.get((i, "profile"), 1)
        by_lead += share * system.stacks[i].integral(output / np.where(share > 0, share, 1))[0]
        by_lead += (k * STACK_TIE_USD + seen.get((i, "price"), 0)) * output
        if tech.is_online:
            changes = np.abs(np.diff(plan.online_mw[i], prepend=state.online_mw(i)))
            by_lead += (tech.start_usd_per_mw or 0) / 2 * changes
            by_lead -= ONLINE_REWARD_USD * plan.online_mw[i]
    for later, reserve in enumerate(reversed(system.reserves)):
        usd = reserve.shortfall_usd_per_mwh + later * SHORTFALL_TIE_USD
        by_lead += usd * plan.reserve_shortfall_mw[-1 - later]
    reward = 0
    for j, (i, tech) in enumerate(system.of("storage")):
        by_lead += tech.charge_usd_per_mwh * plan.charge_mw[i]
        by_lead += tech.discharge_usd_per_mwh * plan.output_mw[i] / tech.discharge_efficiency
        by_lead += bool(tech.inflow) * RESERVOIR_TIE_USD * (plan.charge_mw[i] + plan.output_mw[i])
        slices = (plan.level_mwh[i, -1] - tech.usable * np.arange(8) / 8).clip(0, tech.usable / 8)
        by_lead[-1] -= slices @ tech.slice_values
        reward += LEVEL_REWARD_USD * (1 + 0.1 * j) * plan.level_mwh[i].sum()
    return by_lead @ DISCOUNT ** np.arange(system.horizon_h) - reward


def in_step(system, solver):
    """Yields each hour of the core, with a reference in the state that the core's plans led to."""
    core = _core.Stepper(core_system(system), solver)
    judge = reference.Stepper(system, **PRECISE)
    for hour in range(system.first_hour, system.hours):
        dispatch = core.step(*system.windows(hour))
        plan = reference.Plan(**core.plan())
        yield hour, dispatch, plan, judge
        judge.follow(plan, system.windows(hour)[1])
        for i, _ in system.of("slow"):
            committed = core.state["committed_mw"][i]
            assert_close(committed, judge.state.committed_mw[i], size_mw(system), "commitments")


def check_every_plan(system, solver):
    """Each plan is feasible, is as cheap as the reference's, and is settled by the rules.

    Unlike a comparison of two runs, this holds where an LP has several optima.
    """
    scale = size_mw(system)
    for hour, dispatch, plan, judge in in_step(system, solver):
        windows = system.windows(hour)
        check_feasible(system, judge.state, *windows, plan)
        best = judge.lp.solve(judge.state, *windows)
        # A tenth of the level reward on the system's size, so that no tie term can go missing.
        found = [plan.objective, objective_usd(system, judge.state, windows[1], plan)]
        np.testing.assert_allclose(found, best.objective, rtol=1e-11, atol=1e-6 * scale)

        settled = reference.settle(system, [hour], [judge.state], [plan])
        for name in ("unserved_mw", "spilled_mw", "output_mw", "level_mwh", "curtailed_mw"):
            assert_close(dispatch[name], getattr(settled, name)[..., 0], scale, name)
        assert_close(dispatch["emissions_t"], settled.emissions_t.sum(axis=(0, 2)), scale)
        assert_close(dispatch["cost_usd"], settled.cost_usd[0], scale * system.unserved_usd_per_mwh)


def expected_price(system, judge, hour, zone=0):
    """By the reference, from a little less load at lead 0. None if a step passes a breakpoint,
    or closes a flow.
    """
    load_mw, others = system.windows(hour)
    step_mw = 1e-5 * size_mw(system)

    def solved(steps):
        windows = np.vstack([load_mw, others])
        windows[zone and zone - len(system.loads), 0] += steps * step_mw
        plan = judge.lp.solve(judge.state, windows[0], windows[1:])
        return judge.lp.untied_usd() / step_mw, plan.unserved_mw / step_mw, judge.lp.closed

    usd, unserved, closed = solved(0)
    (near_usd, near, near_closed), (far_usd, far, _) = solved(-1), solved(-2)
    if set(near_closed) - set(closed):
        return None
    if abs(far_usd - 2 * near_usd + usd) > 1e-5 or abs(far - 2 * near + unserved).max() > 1e-6:
        return None
    # A plan may shed load later to avoid spilling that MWh, which could be spilled for nothing.
    return 0 if (near - unserved).sum() > 1e-6 else usd - near_usd


def check_prices(system, solver):
    """Compares prices in all the hours that the reference can judge, and returns those prices."""
    _, hourly = run_core(replace(system, split="none"), solver)
    checked = []
    for hour, dispatch, _, judge in in_step(system, solver):
        if hour < 0:
            continue
        if (price := expected_price(system, judge, hour)) is not None:
            prices = [dispatch["price_usd_per_mwh"], hourly["price_usd_per_mwh"][hour]]
            # A tenth of the smallest addition to a stack's prices.
            np.testing.assert_allclose(prices, price, rtol=0, atol=1e-4, err_msg=f"hour {hour}")
            checked.append(price)
    return np.array(checked)

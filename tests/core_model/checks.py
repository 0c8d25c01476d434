"""What must hold of any plan and any run."""

from dataclasses import replace

import numpy as np

import reference
from reference.lp import DISCOUNT, LEVEL_REWARD_USD, STACK_TIE_USD, slow_limits
from smart_invest import _core

from .bridge import core_system, run_core

# As a share of the system's size, and for money of that size times the price of unserved load.
TOLERANCE = 1e-8
# The reference must resolve the smallest tie term, a millionth of a dollar between two stores.
PRECISE = {"dual_tolerance": 1e-9}


def size_mw(system):
    return max(system.load.actual.max(), *(tech.usable for tech in system.technologies)) or 1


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
    assert_close(supply, system.load.actual, scale, "balance")
    for slack in ("unserved_mw", "spilled_mw", "curtailed_mw"):
        assert_between(0, hourly[slack], np.inf, scale, slack)
    for i, tech in system.of("variable"):
        output = hourly["output_mw"][i]
        could = tech.usable * tech.series.actual
        assert_between(0, output, could, scale, "variable output")
        assert_close(output + hourly["curtailed_mw"][i], could, scale, "curtailment")
    for i, tech in system.of("storage"):
        output, level = hourly["output_mw"][i], hourly["level_mwh"][i]
        gain = -output * np.where(output < 0, tech.charge_efficiency, 1 / tech.discharge_efficiency)
        assert_close(np.diff(level), gain[1:], scale, "change of level")
        assert_between(0, level, tech.usable, scale, "level")
        assert_between(-tech.power_mw, gain, tech.power_mw, scale, "store's power")
    for i, tech in system.of("slow", "fast"):
        output = hourly["output_mw"][i]
        committed = hourly["committed_mw"][i] if tech.kind == "slow" else 0 * output + tech.usable
        assert_between(0, committed, tech.usable, scale, "commitment")
        assert_between(0, output, committed, scale, "output within commitment")
        _, fall, rise = slow_limits(tech, committed, system.hours - 1)
        assert_between(-fall, np.diff(output), rise, scale, "ramp")


def check_run(system, expected, solver, **options):
    """Run the core, and compare all that it reports with a run of the reference."""
    totals, hourly = run_core(system, solver, **options)
    scale, settled = size_mw(system), expected.hourly
    for name in ("unserved_mw", "spilled_mw", "output_mw", "level_mwh", "curtailed_mw"):
        assert_close(hourly[name], getattr(settled, name), scale, f"{solver}: {name}")
    sums = {
        "load_mwh": system.load.actual,
        "unserved_mwh": settled.unserved_mw,
        "spilled_mwh": settled.spilled_mw,
        "generation_mwh": settled.output_mw,
        "curtailed_mwh": settled.curtailed_mw,
        "emissions_t": settled.emissions_t,
    }
    for name, values in sums.items():
        assert_close(totals[name], values.sum(axis=-1), scale, f"{solver}: {name}")
    assert_close(totals["own_spill_mwh"].sum(), totals["spilled_mwh"], scale, "shares of spill")
    for i, tech in system.of("storage"):
        output = settled.output_mw[i]
        gain = -output * np.where(output < 0, tech.charge_efficiency, 1 / tech.discharge_efficiency)
        assert_close(totals["level_rise_mwh"][i], gain.sum(), scale, f"{solver}: rise of level")
    costs = {
        "running_cost_usd": settled.running_cost_usd.sum(axis=-1),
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


def check_feasible(system, state, load_mw, shares, plan):
    scale = size_mw(system)
    demand = np.r_[load_mw[0], system.theta * load_mw[1:]]
    supply = (plan.output_mw - plan.charge_mw).sum(axis=0) + plan.unserved_mw - plan.spilled_mw
    assert_close(supply, demand, scale, "planned balance")
    assert_between(0, [plan.unserved_mw, plan.spilled_mw], np.inf, scale, "planned slack")
    for (i, tech), share in zip(system.of("variable"), shares, strict=True):
        assert_between(0, plan.output_mw[i], tech.usable * share, scale, "planned variable")
    for i, tech in system.of("storage"):
        added = plan.charge_mw[i] * tech.charge_efficiency
        drawn = plan.output_mw[i] / tech.discharge_efficiency
        gain = np.diff(plan.level_mwh[i], prepend=state.level_mwh[i])
        assert_close(gain, added - drawn, scale, "planned change of level")
        assert_between(0, [added, drawn], tech.power_mw, scale, "planned flows")
        assert_between(0, plan.level_mwh[i], tech.usable, scale, "planned level")
    for i, tech in system.of("slow", "fast"):
        output = plan.output_mw[i]
        cap, fall, rise = slow_limits(tech, state.committed_mw[i], system.horizon_h)
        before = state.output_mw[i] if state.hour else output[0]
        assert_between(0, output, cap, scale, "planned output")
        assert_between(-fall, np.diff(output, prepend=before), rise, scale, "planned ramp")


def objective_usd(system, plan):
    """What a plan costs with the tie terms, from its quantities alone."""
    by_lead = (
        system.unserved_usd_per_mwh * plan.unserved_mw + system.spill_penalty * plan.spilled_mw
    )
    for i, tech in system.of("variable"):
        by_lead += tech.net_usd_per_mwh * plan.output_mw[i]
    for k, (i, stack) in enumerate(system.stacks.items(), start=1):
        by_lead += stack.integral(plan.output_mw[i])[0] + k * STACK_TIE_USD * plan.output_mw[i]
    reward = 0
    for j, (i, tech) in enumerate(system.of("storage")):
        by_lead += tech.charge_usd_per_mwh * plan.charge_mw[i]
        by_lead += tech.discharge_usd_per_mwh * plan.output_mw[i] / tech.discharge_efficiency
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
        judge.follow(plan)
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
        found = [plan.objective, objective_usd(system, plan)]
        np.testing.assert_allclose(found, best.objective, rtol=1e-11, atol=1e-6 * scale)

        settled = reference.settle(system, [hour], [plan])
        for name in ("unserved_mw", "spilled_mw", "output_mw", "level_mwh", "curtailed_mw"):
            assert_close(dispatch[name], getattr(settled, name)[..., 0], scale, name)
        assert_close(dispatch["emissions_t"], settled.emissions_t.sum(axis=(0, 2)), scale)
        assert_close(dispatch["cost_usd"], settled.cost_usd[0], scale * system.unserved_usd_per_mwh)


def expected_price(system, judge, hour):
    """By the reference, from small steps of load at lead 0. None if a step passes a breakpoint."""
    load_mw, shares = system.windows(hour)
    step_mw = 1e-5 * size_mw(system)

    def solved(steps):
        plan = judge.lp.solve(judge.state, np.r_[load_mw[0] + steps * step_mw, load_mw[1:]], shares)
        return judge.lp.untied_usd() / step_mw, plan.unserved_mw / step_mw

    usd, unserved = solved(0)
    for direction in (1, -1):
        (near_usd, near), (far_usd, far) = solved(direction), solved(2 * direction)
        if abs(far_usd - 2 * near_usd + usd) > 1e-5 or abs(far - 2 * near + unserved).max() > 1e-6:
            return None
        if abs(near - unserved).max() < 1e-6 or (direction == 1 and unserved.max() > 1e-6):
            return direction * (near_usd - usd)
    return 0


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

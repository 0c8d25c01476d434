"""PyPSA's rolling horizon on the nearest system that it can express.

It has a generator for each band, with ramps on that band's installed capacity. It has no
commitments, forecast errors, θ or tie terms, so only its time is comparable, not its cost.
"""

import logging
import warnings
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np

from .cases import STACKS, plain_system
from .rows import Row
from .solvers import default_year
from .timing import seconds_of


def _network(system, hours):
    import pypsa

    network = pypsa.Network(snapshots=range(len(hours)))
    network.add("Bus", "bus")
    network.add("Load", "load", bus="bus", p_set=system.load.actual[hours])
    slack = {"bus": "bus", "p_nom": system.load.actual.max()}
    slack["marginal_cost"] = system.unserved_usd_per_mwh
    network.add("Generator", "unserved", **slack)
    network.add("Generator", "spilled", sign=-1, **slack)
    for _, tech in system.of("variable"):
        network.add(
            "Generator",
            tech.name,
            bus="bus",
            p_nom=tech.usable,
            p_max_pu=tech.series.actual[hours],
            marginal_cost=tech.net_usd_per_mwh,
        )
    for i, tech in system.of("slow", "fast"):
        stack = system.stacks[i]
        ramps = {"ramp_limit_up": tech.ramp_up, "ramp_limit_down": tech.ramp_down}
        network.add(
            "Generator",
            [f"{tech.name} {band}" for band in range(len(stack.width_mw))],
            bus="bus",
            p_nom=stack.width_mw,
            marginal_cost=stack.rates[:, 0],
            **{name: limit for name, limit in ramps.items() if limit < 1},
        )
    for _, tech in system.of("storage"):
        network.add(
            "StorageUnit",
            tech.name,
            bus="bus",
            p_nom=tech.power_mw,
            max_hours=tech.duration_h,
            efficiency_store=tech.charge_efficiency,
            efficiency_dispatch=tech.discharge_efficiency,
        )
    return network


def _solve_window(network, start, horizon_h):
    # One turn of optimize_with_rolling_horizon's loop. That method would shorten its last
    # windows, which in so short a run are all of them.
    if start:
        levels = network.storage_units_t.state_of_charge.loc[start - 1]
        network.storage_units["state_of_charge_initial"] = levels
    status, condition = network.optimize(
        network.snapshots[start : start + horizon_h],
        solver_name="highs",
        io_api="direct",
        log_to_console=False,
        output_flag=False,
    )
    if status != "ok":
        raise RuntimeError(f"PyPSA's window {start} ended {condition}")


def _seconds_a_year(system, windows):
    network = _network(system, system.hours // 2 + np.arange(windows + system.horizon_h))
    seconds = [
        seconds_of(lambda start=start: _solve_window(network, start, system.horizon_h))
        for start in range(windows + 1)
    ]
    # The first window pays for PyPSA's own lazy imports.
    return np.mean(seconds[1:]) * system.hours


def compare_pypsa(data, effort):
    if not find_spec("pypsa"):
        yield Row("all", "PyPSA", None, note="not installed: pip install pypsa")
        return
    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.ERROR)
    note = f"extrapolated from {effort.pypsa_windows} windows; no commitments"
    for stack in effort.pypsa_stacks or STACKS:
        system = plain_system(data.scenario(stack))
        with warnings.catch_warnings(action="ignore", category=FutureWarning):
            seconds = _seconds_a_year(system, effort.pypsa_windows)
        yield Row(stack, f"PyPSA {version('pypsa')}, rolling horizon", seconds, "s/year", note)
        ratio = seconds / default_year(data, stack, effort).seconds
        yield Row(stack, "PyPSA / default", ratio, "×", "extrapolated")

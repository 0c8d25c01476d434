"""Networks that have many kinds of component, from Python and from the command line."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from smart_invest._cli import main

HOURS = 30


def network_of(pypsa, seed, *, cyclic=True):
    rng, hour = np.random.default_rng(seed), np.arange(HOURS)
    network, buses = pypsa.Network(), ["north", "middle", "south"]
    network.set_snapshots(pd.date_range("2030-03-01", periods=HOURS, freq="h"))
    network.add("Bus", buses)
    network.add("Carrier", ["wind", "gas", "coal"], co2_emissions=[0, 0.2, 0.34])

    def wave(mean, swing):
        return mean + swing * np.sin(hour / rng.uniform(2, 6) + rng.uniform(0, 6))

    def add(kind, name, usd, **keys):
        network.add(
            kind, name, p_nom_extendable=True, capital_cost=usd * rng.uniform(0.7, 1.3), **keys
        )

    for bus in buses:
        network.add("Load", bus, bus=bus, p_set=wave(100, 40))
        add("Generator", f"{bus} wind", 700, bus=bus, carrier="wind", p_max_pu=wave(0.45, 0.4))
    network.add("Load", "works", bus="south", p_set=17)
    add(
        "Generator",
        "gas",
        400,
        bus="south",
        carrier="gas",
        efficiency=0.5,
        marginal_cost=wave(80, 9),
    )
    ramps = {"ramp_limit_up": 0.2, "ramp_limit_down": 0.3, "p_max_pu": 0.9, "p_min_pu": 0.1}
    network.add(
        "Generator", "coal", bus="middle", carrier="coal", p_nom=70, marginal_cost=31, **ramps
    )
    sink = {"p_min_pu": -1, "p_max_pu": 0, "marginal_cost": 12}
    network.add("Generator", "exports", bus="north", p_nom=20, **sink)
    store = {"efficiency_store": 0.9, "efficiency_dispatch": 0.85, "cyclic_state_of_charge": cyclic}
    add(
        "StorageUnit",
        "battery",
        250,
        bus="north",
        max_hours=4,
        standing_loss=0.002,
        marginal_cost=1,
        **store,
    )
    dam = {"p_min_pu": 0, "inflow": wave(9, 5), "max_hours": 20}
    network.add("StorageUnit", "dam", bus="south", p_nom=25, **dam, **store)
    add("Link", "west", 60, bus0="north", bus1="middle", p_min_pu=-1, p_nom=5, p_nom_min=5)
    add("Link", "east", 60, bus0="middle", bus1="south", efficiency=0.95, marginal_cost=0.7)
    network.add("Link", "back", bus0="south", bus1="middle", p_nom=80, p_max_pu=0.7, efficiency=0.9)
    return network


@pytest.mark.parametrize(
    ("seed", "cyclic", "cap_t"), [(0, True, None), (1, False, None), (2, True, 450)]
)
def test_the_bound_is_pypsas_optimum(pypsa, seed, cyclic, cap_t):
    network = network_of(pypsa, seed, cyclic=cyclic)
    if cap_t:
        network.add("GlobalConstraint", "co2", sense="<=", constant=cap_t)
    unsolved = si.from_pypsa(network)
    network.optimize(log_to_console=False)
    solved = si.from_pypsa(network)
    # The bound does not depend on how far our own search goes.
    brief = {"search.max_evaluations": None if cap_t else 5, "operation.horizon_h": 12}
    brief["search.tune_policy"] = False
    scenario = (unsolved if seed else solved).set(brief)
    bound_usd = si.compare(scenario).lower_bound_usd
    assert bound_usd == pytest.approx(network.objective, rel=1e-5)
    assert not cap_t or network.global_constraints.mu["co2"] != 0
    sizes = si.simulate(solved).capacity
    assert sizes["gas"] == pytest.approx(network.generators.p_nom_opt["gas"])
    assert sizes["battery"] == pytest.approx(4 * network.storage_units.p_nom_opt["battery"])


def test_the_command_writes_the_same_scenario_and_says_what_it_approximated(
    pypsa, tmp_path, capsys
):
    network = network_of(pypsa, 3)
    network.add("Line", "ac", bus0="north", bus1="south", x=0.1, s_nom=30)
    network.export_to_netcdf(tmp_path / "n.nc")
    command = ["import", "pypsa", str(tmp_path / "n.nc"), "--out", str(tmp_path / "out")]
    for code in (0, 2):
        with pytest.raises(SystemExit) as exited:
            main([*command, "--forecast", "persistence", "--slow", "coal"])
        assert exited.value.code == code
    assert "exists already" in capsys.readouterr().err
    file = tmp_path / "out/scenario.toml"
    assert "# Line 'ac': power flow is taken as transport" in file.read_text()
    with pytest.warns(si.DataWarning, match="Line 'ac'"):
        direct = si.from_pypsa(network, forecast="persistence", slow=["coal"])
    result = si.simulate(file)
    assert result.total_cost_usd == si.simulate(direct).total_cost_usd
    assert result.technologies["coal"]["kind"] == "slow"
    assert result.forecasts["north wind series"] == "persistence"


def test_the_example(pypsa):
    found = runpy.run_path(str(Path(__file__).parents[2] / "examples/pypsa_plan.py"))
    assert found["result"].total_cost_usd > 1.01 * found["network"].objective

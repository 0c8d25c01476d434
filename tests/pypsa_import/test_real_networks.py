"""Networks of PyPSA's examples, PyPSA-Eur, PyPSA-Earth and PyPSA-GB."""

import pytest

import smart_invest as si
from pypsa_import.networks import imported

MODEL_ENERGY_USD = 8_038_294_998
MODEL_ENERGY_CAPACITY = {
    **{"wind": 32476.3, "solar": 27121.3, "battery storage": 43621.9},
    **{"hydrogen storage": 3694679, "hydrogen storage.power": 4131.4},
    "hydrogen storage.charge_power": 2861.2,
}


@pytest.fixture
def network(shared):
    return lambda name: next((shared / "release_0.3/networks").glob(f"{name}*"))


@pytest.mark.parametrize(
    "name",
    [
        *("storage-hvdc", "base_s_20", "elec_s_4", "gb_lopf"),
        *(pytest.param(n, marks=pytest.mark.slow) for n in ("elec_s_15", "gb_commit", "france")),
    ],
)
def test_it_imports_and_simulates_on_sampled_forecasts(network, name):
    result = si.simulate(imported(network(name), forecast="sampled")[0], threads=1)
    assert result.load_mwh > 0
    assert any(how.startswith("sampled") for how in result.forecasts.values()) or "gb" in name


def test_model_energy_at_pypsas_capacities(network):
    scenario, _ = imported(network("model-energy"))
    keys = {f"tech.{name}.capacity": mw for name, mw in MODEL_ENERGY_CAPACITY.items()}
    assert 1 <= si.simulate(scenario.set(keys)).total_cost_usd / MODEL_ENERGY_USD < 1.005


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "usd"), [("base_s_20", 1_102_431_946), ("model-energy", MODEL_ENERGY_USD)]
)
def test_the_bound_is_pypsas_optimum(network, name, usd):
    scenario = imported(network(name))[0].set({"search.max_evaluations": 1})
    assert si.compare(scenario).lower_bound_usd == pytest.approx(usd, rel=1e-6)


@pytest.mark.slow
def test_reservoirs_follow_the_seasons(network):
    hours = si.simulate(imported(network("base_s_4_"))[0]).hourly
    level_mwh = hours["FR0 0 hydro_level_mwh"].groupby(hours["time_utc"].dt.month).mean()
    assert level_mwh[7] > 3 * level_mwh[3] > 0

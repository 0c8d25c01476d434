"""Each study runs to its end, and its table is what the plain API gives."""

import numpy as np
import pytest

import smart_invest as si
from studies.systems import LOAD_MW, backstop, fleet, ours


def run(name, scenario, folder):
    found = si.study(name, scenario, out=folder, threads=1)
    expected = {f"{name}.{kind}" for kind in ("csv", "json", "md")}
    expected |= {f"{stem}.png" for stem in found.figures}
    assert found.figures
    assert {path.name for path in folder.glob("[!.]*")} == expected
    return found


def cost_usd(scenario, row, **more):
    sizes = {"wind": row["wind_mw"], "solar": row["solar_mw"], "battery": row["battery_mwh"]}
    return si.evaluate(scenario, {k: [v] for k, v in (sizes | more).items()})["total_cost_usd"][0]


def test_fossil_cost(tmp_path):
    found = run("fossil-cost", backstop(), tmp_path)
    table = found.table.set_index("fossil_usd_per_mwh")
    assert table["renewable_share"][50] < table["renewable_share"][200] < 1
    # Flat once no gas is burnt, to within the 0.01% that a search is held to.
    assert (np.diff(np.log(table["total_cost_usd"])) > -1e-4).all()
    assert ours(found, "At 100") == [f"{table['renewable_share'][100]:.0%} renewable"]

    # Even at the price of lost load, gas runs and none is shed.
    assert np.allclose(table["gas_share"], 1 - table["renewable_share"], atol=1e-9)
    assert any("Unserved load is priced at 6,000" in note for note in found.notes)

    row = table.loc[1000]
    sizes = zip(("wind", "solar", "battery"), row.iloc[:3], strict=True)
    again = si.simulate(backstop().set({f"tech.{name}.capacity": size for name, size in sizes}))
    level = again.hourly["battery_level_mwh"] / row["battery_mwh"]
    assert row["total_cost_usd"] == pytest.approx(again.total_cost_usd)
    assert row["battery_full_share"] == pytest.approx((level > 0.999).mean())
    assert row["battery_empty_share"] == pytest.approx((level < 0.001).mean())
    assert row["battery_share"] == pytest.approx(
        again.hourly["battery_mw"].clip(0).sum() / LOAD_MW.sum()
    )


def test_incentives(tmp_path):
    scenario = backstop().set({"search.max_evaluations": 15, "operation.horizon_h": 6})
    found = run("incentives", scenario, tmp_path)
    table = found.table.set_index(["incentive", "fossil_usd_per_mwh"])
    for incentive, changes in {
        "no incentive": {},
        "wind capital × 0.5": {"tech.wind.capital_cost": 2_213_000 / 2},
        "solar credit 100 $/MWh": {"tech.solar.incentive_usd_per_mwh": 100},
    }.items():
        row = table.loc[incentive, 1000]
        assert min(row["wind_mw"], row["solar_mw"]) > 0
        assert row["total_cost_usd"] == pytest.approx(cost_usd(scenario.set(changes), row))
    assert sum("short of its optimum" in note for note in found.notes) == 1


def test_capital_cost(tmp_path):
    scenario = backstop().set({"search.max_evaluations": 15})
    table = run("capital-cost", scenario, tmp_path).table
    table = table.set_index([f"{name}_capital_factor" for name in ("wind", "solar", "battery")])
    assert len(table) == 25 + 25 - 5
    row = table.loc[0.5, 1, 0.25]
    changes = {
        "tech.gas.cost_usd_per_mwh": 400,
        "tech.wind.capital_cost": 2_213_000 / 2,
        "tech.battery.capital_cost": 500_000 / 4,
    }
    assert min(row["wind_mw"], row["battery_mwh"]) > 0
    assert row["total_cost_usd"] == pytest.approx(cost_usd(scenario.set(changes), row))


def sampled(scenario):
    return scenario.set({f"series.{name}.forecast": "sampled" for name in ("wind", "solar")})


def test_carbon_tax(tmp_path):
    found = run("carbon-tax", fleet().set({"search.max_evaluations": 15}), tmp_path)
    table = found.table.set_index(["fleet", "co2_usd_per_t"])
    taxed = sampled(fleet()).set({"economics.co2_usd_per_t": 100})
    labels = ["as it is", "with installed ramps", "with enough fast plant"]
    as_it_is, installed, enough = (table.loc[label] for label in labels)
    for rows, scenario, more in [
        (as_it_is, taxed, {}),
        (
            installed,
            taxed.set({f"tech.{n}.ramp_basis": "installed" for n in ("coal", "nuclear")}),
            {},
        ),
        (enough, taxed, {"gas": LOAD_MW.max()}),
    ]:
        row = rows.loc[100]
        expected_usd = cost_usd(scenario, row, theta=row["theta"], **more)
        assert row["total_cost_usd"] == pytest.approx(expected_usd)
    assert enough["unserved_share"].max() < 1e-9
    assert enough["slow_fossil_share"][0] > 0.5 > 0.1 > enough["slow_fossil_share"][150]
    assert enough["other_slow_share"][0] == pytest.approx(200 / 900)
    assert ours(found, "Wind at 70") == [
        f"{t['wind_share'][70]:.0%}" for t in (as_it_is, installed, enough)
    ]


def test_reserve(tmp_path):
    found = run("reserve", fleet(), tmp_path)
    table = found.table
    assert len(table) == 3 * 11
    assert (table["total_cost_usd"] <= table["cost_at_paper_theta_usd"] * (1 + 1e-9)).all()
    # With no renewables and no tax, nothing is uncertain and no reserve pays.
    assert table["theta"][0] == 1
    # The load is a hundredth of PJM's.
    row = table.loc[6]
    assert (row["wind_mw"], row["co2_usd_per_t"]) == (pytest.approx(1202.51), 0)
    scanned = [cost_usd(sampled(fleet()), row, theta=theta) for theta in np.linspace(0.8, 1.4, 13)]
    assert row["total_cost_usd"] == pytest.approx(
        cost_usd(sampled(fleet()), row, theta=row["theta"])
    )
    assert row["total_cost_usd"] <= min(scanned) * (1 + 1e-9)


def test_search(tmp_path):
    found = run("search", backstop(), tmp_path)
    for (name, method), rows in found.table.groupby(["map", "method"]):
        grid = found.table.query("map == @name and method == 'grid'").iloc[0]
        assert grid["evaluations"] == 200 * 200
        last = rows.iloc[-1]
        assert last["total_cost_usd"] == pytest.approx(cost_usd(backstop(), last))
        # The paper's rule promises no such thing: it can stall on a ridge.
        if method == "auto":
            assert (rows["total_cost_usd"] < 1.001 * grid["total_cost_usd"]).all()
        fixed, mw = ("wind_mw", 6000) if name.startswith("solar") else ("solar_mw", 1579.01)
        assert np.allclose(rows[fixed], mw)
    assert len(found.figures["search-wind"].axes[0].lines) >= 5


def test_search_draws_coarse_maps_where_a_year_is_slow():
    changes = {"tech.battery.charge_usd_per_mwh": 1, "operation.horizon_h": 2}
    found = si.study("search", backstop().set(changes | {"search.max_evaluations": 4}), threads=1)
    assert found.table["evaluations"].max() == 20 * 20
    assert any("every tenth point" in note for note in found.notes)


@pytest.mark.parametrize("tabled", [True, False])
def test_parallel(tmp_path, tabled):
    stack = {"tech.coal.stack": {"synthetic": "slow_fossil"}, "tech.coal.capacity": 800}
    scenario = fleet().set({"search.max_evaluations": 5} | (stack if tabled else {}))
    found = run("parallel", scenario, tmp_path)
    table = found.table
    assert set(table["stack"]) == ({"complete", "aggregated"} if tabled else {"given"})
    assert (table["seconds"] > 0).all()
    assert table["extrapolated"].equals(table["solver"] == "highs")
    assert table["total_cost_usd"][0] == pytest.approx(si.simulate(scenario).total_cost_usd)
    assert "extrapolated" in str(found)
    assert "other hardware" in str(found)


def test_fossil_cost_on_a_real_fleet_finds_the_known_optima_beside_gas(shared):
    found = si.study("fossil-cost", shared / "cases" / "complete.toml", threads=1)
    cost_usd = found.table.set_index("fossil_usd_per_mwh")["total_cost_usd"]
    known = {50: 3.980870e10, 100: 6.133401e10, 400: 1.201862e11, 1000: 1.625029e11}
    assert cost_usd[list(known)].tolist() == pytest.approx(list(known.values()), rel=1e-4)

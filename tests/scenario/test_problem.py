import math
import pickle
import shutil
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import smart_invest as si
from smart_invest._data import forecasts, synthetic
from smart_invest._scenario.arrays import Cache, build, fingerprint

SAMPLED = {"series.wind.forecast": {"rmse": 0.05}}
FLEET = """fuel,capacity_mw,heat_rate_mmbtu_per_mwh,fuel_usd_per_mmbtu,vom_usd_per_mwh,\
co2_t_per_mwh,so2_kg_per_mwh,nox_kg_per_mwh
gas,100,10,3,2,0.5,0,0
oil,50,10,9,2,0.8,0,0
"""


def window(problem, name, hour, member=0):
    return problem.data(problem.members[member]).series[name].window(hour, 36)


@pytest.fixture
def with_fleet(on_files, tmp_path):
    (tmp_path / "fleet.csv").write_text(FLEET)
    return on_files.set({"tech.gas": {"kind": "fast", "stack": {"file": tmp_path / "fleet.csv"}}})


@pytest.fixture
def samplings(monkeypatch):
    """The seed of each forecast that is sampled."""
    seeds, sample = [], forecasts.sample

    def counted(*args, **keys):
        seeds.append(keys["seed"])
        return sample(*args, **keys)

    monkeypatch.setattr(forecasts, "sample", counted)
    return seeds


def test_the_five_kinds_of_forecast(on_files, frame, tmp_path):
    load, leads = frame.load.to_numpy(), np.arange(1, 36)
    table = np.arange(72 * 40.0).reshape(72, 40)
    np.save(tmp_path / "table.npy", table)
    sampled = forecasts.sample(load, kind="load", rmse=0.02, horizon_h=36, seed=7, name="load")
    for forecast, expected in [
        ("perfect", load[30 + leads]),
        ("persistence", load[30 + leads - 24 * np.ceil(leads / 24).astype(int)]),
        ({"column": "ahead"}, load[30 + leads] + 3),
        ({"file": tmp_path / "table.npy"}, table[30, leads]),
        (table, table[30, leads]),
        ({"rmse": 0.02}, sampled[30, leads]),
    ]:
        problem = build(on_files.set({"series.load.forecast": forecast, "seed": 7}))
        assert window(problem, "load", 30) == pytest.approx([load[30], *expected])


def test_a_forecast_table_is_cut_with_its_series(small, frame):
    table = np.outer(np.arange(72) / 100, np.ones(36))
    wind = {"values": frame.wind, "forecast": table}
    with pytest.warns(si.DataWarning, match="overlap"):
        problem = build(small.set({"series.load.values": frame.load[10:], "series.wind": wind}))
    assert window(problem, "wind", 0)[:2] == pytest.approx([frame.wind.iloc[10], 0.10])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (np.zeros((71, 36)), r"shape \(71, 36\). Give \(72, 36\)"),
        (np.zeros((72, 35)), r"shape \(72, 35\)"),
        (np.full((72, 36), np.nan), r"nan at index \[0, 0\]"),
        (np.full((72, 36), -0.1), "-0.1 at"),
        (np.full((72, 36), 80), "shares of capacity"),
    ],
)
def test_a_bad_forecast_table_is_refused(small, table, words):
    with pytest.raises(si.InputError, match=f"series.wind.forecast has.*{words}"):
        build(small.set({"series.wind.forecast": table}))


def test_a_missing_file_is_named_with_its_key(on_files):
    with pytest.raises(si.InputError, match=r"series\.wind.*gone\.csv"):
        build(on_files.set({"series.wind.file": "gone.csv"}))
    with pytest.raises(si.InputError, match=r"tech\.gas\.stack.*gone\.csv"):
        build(on_files.set({"tech.gas.stack.file": "gone.csv"}))


def test_an_unused_series_is_not_read_and_a_shared_one_is_sampled_once(small, samplings):
    second = {"kind": "variable", "series": "wind", "capacity": 50}
    scenario = small.set(SAMPLED | {"series.spare.file": "gone.csv", "tech.more": second})
    generation = si.simulate(scenario).generation_mwh
    assert generation["wind"] == pytest.approx(2 * generation["more"])
    assert samplings == [0]


def test_sizes_take_their_defaults(small):
    changes = {
        "tech.wind": {"capacity": None, "optimize": True},
        "tech.battery": {"capacity": None, "optimize": True, "min_capacity": 12, "life_years": 9},
        "tech.battery.power": {"capital_cost": 5, "max_capacity": 7},
    }
    sizes = build(small.set(changes)).sizes
    assert [(size.name, size.unit, size.start, size.lower, size.upper) for size in sizes] == [
        ("wind", "MW", 0, 0, math.inf),
        ("battery", "MWh", 12, 12, math.inf),
        ("coal", "MW", 50, 0, math.inf),
        ("gas", "MW", 200, 0, math.inf),
        ("battery.power", "MW", 2, 0, 7),
    ]
    assert sizes[-1].life_years == 9


def test_a_stack_that_outgrew_existing_is_pointed_out(small):
    scenario = small.set({"tech.coal": {"existing": 40, "capital_cost": 1, "life_years": 1}})
    with pytest.warns(si.DataWarning, match="totals 50 MW but existing is 40"):
        build(scenario)
    assert not build(scenario.set({"tech.coal.capacity": 50})).warnings


def test_fuel_prices_are_overridden_by_fuel(with_fleet):
    problem = build(with_fleet.set({"economics.fuel_usd_per_mmbtu.gas": 5}))
    assert problem.system.stack(3)[:, 1] == pytest.approx([52, 92])
    for scenario in (with_fleet, si.load("pjm")):
        with pytest.raises(si.InputError, match=r"mmbtu\.gass .*Did you mean gas"):
            build(scenario.set({"economics.fuel_usd_per_mmbtu.gass": 5}))


def test_synthetic_weather_meets_a_real_year_by_calendar(on_files):
    with pytest.warns(si.DataWarning, match="mixed with synthetic"):
        problem = build(on_files.set({"series.wind.synthetic": "wind", "ensemble.samples": 2}))
    june_first = (31 + 28 + 31 + 30 + 31) * 24 - synthetic.START.hour
    for member in problem.members:
        expected = synthetic.weather(member.seed)["wind"][june_first:][:72]
        np.testing.assert_array_equal(problem.data(member).actuals["wind"], expected)


def test_each_member_is_the_single_run_of_its_year_and_seed(small, frame):
    loads = [frame.load, frame.ahead]
    scenario = small.set(SAMPLED | {"series.wind.values": frame.wind, "seed": 5})
    problem = build(scenario.set({"series.load.values": loads, "ensemble.samples": 2}))
    assert [(m.year, m.seed) for m in problem.members] == [(1, 5), (1, 6), (2, 5), (2, 6)]
    for index, member in enumerate(problem.members):
        alone = {"series.load.values": loads[member.year - 1], "seed": member.seed}
        for name in ("load", "wind"):
            expected = window(build(scenario.set(alone)), name, 9)
            np.testing.assert_array_equal(window(problem, name, 9, index), expected)


@pytest.mark.parametrize(
    ("changes", "seen", "unseen"),
    [
        ({}, [(1, 0), (2, 0)], []),
        ({"ensemble.held_out": [1]}, [(2, 0)], [(1, 0)]),
        (SAMPLED, [(1, 0), (2, 0)], [(1, 1), (2, 1)]),
        (
            SAMPLED | {"ensemble": {"held_out": [2], "samples": 2}},
            [(1, 0), (1, 1)],
            [(2, 2), (2, 3)],
        ),
        (SAMPLED | {"series.load.values": np.ones(72)}, [(1, 0)], []),
    ],
)
def test_unseen_members_are_held_out_years_or_fresh_seeds(small, changes, seen, unseen):
    problem = build(small.set({"series.load.values": [np.ones(72), np.ones(72)]} | changes))
    assert [(member.year, member.seed) for member in problem.members] == seen
    assert [(member.year, member.seed) for member in problem.unseen_members] == unseen


def test_samples_of_nothing_random_are_not_counted_as_members(small):
    with pytest.warns(si.DataWarning, match="samples has no effect"):
        assert len(build(small.set({"ensemble.samples": 9})).members) == 1


def test_members_are_made_once_across_threads_and_kept_within_a_budget(
    small, samplings, monkeypatch
):
    # Room for two members at first sight, beside the first, and for one more once it is asked for.
    monkeypatch.setattr("smart_invest._scenario.arrays.cache.FIRST_BYTES", 50_000)
    monkeypatch.setattr("smart_invest._scenario.arrays.problem.cap_bytes", lambda: 75_000)
    problem = build(small.set(SAMPLED | {"ensemble.samples": 5}))
    with ThreadPoolExecutor(4) as pool:
        for member in problem.members:
            list(pool.map(problem.data, [member] * 4))
    assert np.bincount(samplings).tolist() == [1, 1, 1, 2, 4]


def test_a_cache_shares_forecasts_and_gives_each_warning_once(small, frame, samplings):
    scenario = small.set(SAMPLED | {"series.load.values": frame.load.mask(np.arange(72) == 30)})
    cache = Cache()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for changes in ({}, {"operation.theta": 1.1}, {"seed": 1}):
            window(build(scenario.set(changes), cache), "wind", 0)
    assert samplings == [0, 1]
    assert [each.category for each in caught] == [si.DataWarning]


def test_a_pickled_problem_or_cache_needs_no_files(with_fleet, tmp_path):
    np.save(tmp_path / "table.npy", np.full((72, 36), 7.0))
    scenario = with_fleet.set(SAMPLED | {"series.load.forecast.file": tmp_path / "table.npy"})
    cache = Cache()
    problem = build(scenario, cache)
    stored = pickle.dumps((problem, cache))
    shutil.rmtree(tmp_path)
    restored, cache = pickle.loads(stored)
    for other in (restored, build(scenario, cache)):
        assert fingerprint(other) == fingerprint(problem)
        np.testing.assert_array_equal(other.system.stack(3), problem.system.stack(3))
        np.testing.assert_array_equal(window(other, "wind", 5), window(problem, "wind", 5))


def test_the_fingerprint_follows_settings_and_data_but_not_paths(with_fleet, frame, tmp_path):
    moved = {"tech.gas.stack.file": shutil.copy(tmp_path / "fleet.csv", tmp_path / "f.csv")}
    moved["series.load.file"] = shutil.copy(tmp_path / "year.csv", tmp_path / "y.csv")
    prints = [fingerprint(build(with_fleet))]
    assert fingerprint(build(with_fleet.set(moved))) == prints[0]

    for changes in ({"search.patience": 4}, {"series.wind.forecast": "persistence"}, SAMPLED):
        prints.append(fingerprint(build(with_fleet.set(changes))))
    (tmp_path / "fleet.csv").write_text(FLEET.replace("100", "101"))
    prints.append(fingerprint(build(with_fleet)))
    frame.assign(wind=frame.wind / 2).to_csv(tmp_path / "year.csv")
    prints.append(fingerprint(build(with_fleet)))
    assert len(set(prints)) == len(prints)

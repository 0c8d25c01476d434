"""Saving, resuming, sweeping and commanding a pathway."""

import json
import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

import smart_invest as si
from pathway.plans import town
from smart_invest._cli import main
from smart_invest._run.evaluator import Evaluator


@pytest.fixture(scope="module")
def result():
    return si.pathway(town(battery=True, limits={"max_co2_t": 6e5}), compare=True)


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    path = tmp_path_factory.mktemp("plan")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("smart_invest._report.page.pictures", lambda result: {})
        result.save(path)
    return path


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(map(str, arguments)))
    return stop.value.code, *capsys.readouterr()


def test_it_loads_and_pickles_whole(result, folder):
    for other in (si.load_result(folder), pickle.loads(pickle.dumps(result))):
        assert other.to_dict() == result.to_dict()
        assert str(other) == str(result)
        assert other.table.equals(result.table)
        assert other.years[2035].hourly.equals(result.years[2035].hourly)
    assert json.loads((folder / "summary.json").read_text()) == result.to_dict()


def test_a_period_of_another_run_is_noticed(result, tmp_path):
    result.save(tmp_path)
    result.years[2030].save(tmp_path / "2035")
    with pytest.raises(si.InputError, match="2035 holds another run's result"):
        si.load_result(tmp_path)


def test_the_report_opens_with_the_cost_and_the_builds(folder):
    page = (folder / "report.html").read_text()
    places = [page.index(text) for text in ("Net present value", ">Built<", 'id="on-capacity"')]
    assert places == sorted(places)
    assert page.count('<img alt="Plot of') == 5
    links = re.findall(r'<a href="([^"#]+)"', page)
    assert links == [f"{year}/report.html" for year in (2030, 2035, 2045)]
    assert all((folder / link).is_file() for link in links)


@pytest.mark.parametrize("year", [2035, None], ids=["in turn", "all at once"])
def test_it_resumes_where_it_was_stopped(year, tmp_path, monkeypatch):
    points, simulate = [], Evaluator.totals_by_point

    def counting(self, rows, *arguments):
        points.extend(rows)
        return simulate(self, rows, *arguments)

    def stop(state):
        if state["year"] == year and state["evaluations"] > 5:
            raise KeyboardInterrupt

    monkeypatch.setattr(Evaluator, "totals_by_point", counting)
    whole, whole_count = si.pathway(town()), len(points)
    with pytest.raises(KeyboardInterrupt):
        si.pathway(town(), checkpoint=tmp_path, progress=stop)
    stopped_count = len(points) - whole_count
    assert si.pathway(town(), checkpoint=tmp_path).npv_usd == whole.npv_usd
    # Each of the stored searches has one of its points simulated again, as a check.
    assert len(points) - whole_count - stopped_count <= whole_count - stopped_count + 6
    assert stopped_count > 12
    assert not list(tmp_path.iterdir())


def test_an_executor_changes_nothing():
    with ThreadPoolExecutor(2) as executor:
        assert si.pathway(town(), executor=executor).npv_usd == si.pathway(town()).npv_usd


@pytest.mark.slow
def test_on_dask():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "processes": False, "dashboard_address": None}
    with distributed.Client(**options) as client:
        assert si.pathway(town(), executor=client).npv_usd == si.pathway(town()).npv_usd


def test_a_sweep_plans_each_point_and_keeps_it(tmp_path):
    key, states = "year.2035.economics.co2_usd_per_t", []
    table = si.sweep(town(), {key: [0, 90]}, out=tmp_path)
    assert table["npv_usd"][0] < table["npv_usd"][1] == si.pathway(town()).npv_usd
    assert table["years.2045.capacity.coal"][0] > table["years.2045.capacity.coal"][1]
    assert si.plots.sweep(table).axes[0].get_ylabel().startswith("Net present value")
    with ThreadPoolExecutor(1) as executor:
        vary, options = {key: [0, 90, 150]}, {"executor": executor, "progress": states.append}
        grown = si.sweep(town(), vary, out=tmp_path, **options)
    assert states[-1]["reused"] == 2
    assert grown["npv_usd"].is_monotonic_increasing
    with pytest.warns(UserWarning, match="run again"):
        si.sweep(town().set({"pathway.end_year": 2050}), {key: [0]}, out=tmp_path)


def test_the_commands(result, folder, capsys):
    file = folder / "scenario.toml"
    code, out, _ = command(capsys, "pathway", file, "--json", "--compare")
    assert (code, json.loads(out)["lower_bound_usd"]) == (0, result.lower_bound_usd)
    code, _, error = command(capsys, "simulate", file)
    assert (code, "--year 2030" in error) == (2, True)
    changes = ["--set", "series.load.scale=10", "--json"]
    _, out, _ = command(capsys, "simulate", file, "--year", 2045, *changes)
    assert json.loads(out)["load_mwh"] == pytest.approx(result.years[2030].load_mwh / 10)
    code, out, _ = command(capsys, "sweep", file, "--vary", "pathway.discount_rate=0,0.1")
    assert (code, "Net present value" in out) == (0, True)

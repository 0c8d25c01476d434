"""As many zones and technologies as the core takes, and Ctrl-C in a very large LP."""

import signal
import threading

import numpy as np
import pytest

import smart_invest as si
from report.drawn import legend
from smart_invest import _core
from smart_invest._api import runs
from smart_invest._report.answer import changes
from smart_invest._run import credit


def mesh(zones, technologies, hours, horizon_h):
    """Each zone has wind, a battery, coal and a link to the next. Gas makes up the number."""
    turns, series, tech = np.arange(hours) / 4, {}, {}
    for index in range(4):
        series[f"load{index}"] = {"values": 100 + 30 * np.sin(turns + index)}
        series[f"wind{index}"] = {"values": 0.5 + 0.4 * np.sin(turns / 3 + index)}
    for index in range(zones):
        own = {
            "wind": {"kind": "variable", "series": f"wind{index % 4}", "capacity": 40},
            "battery": {"kind": "storage", "capacity": 10, "duration_h": 1},
            "coal": {"kind": "slow", "bands": [[60, 20 + index / 7]], "notice_h": 1},
        }
        tech |= {f"{name}_z{index}": keys | {"zone": f"z{index}"} for name, keys in own.items()}
        ends = [f"z{index}", f"z{(index + 1) % zones}"]
        tech[f"line{index}"] = {"kind": "link", "zones": ends, "capacity": 20, "efficiency": 0.98}
    for index in range(technologies - len(tech)):
        gas = {"kind": "fast", "capacity": 10, "cost_usd_per_mwh": 60 + index / 50}
        tech[f"gas{index}"] = gas | {"zone": f"z{index % zones}"}
    return {
        "series": series,
        "zone": {f"z{index}": {"load": f"load{index % 4}"} for index in range(zones)},
        "tech": tech,
        "operation": {"horizon_h": horizon_h, "warmup_h": 0},
    }


def test_the_largest_system_is_checked_run_drawn_saved_and_loaded(tmp_path):
    scenario = si.load(mesh(_core.MAX_ZONES, _core.MAX_TECHNOLOGIES, hours=6, horizon_h=2))
    assert len(si.check(scenario).to_dict()["technologies"]) == _core.MAX_TECHNOLOGIES
    result = si.simulate(scenario, threads=1, capacity_credit=True)
    assert any("no capacity credits" in warning for warning in result.warnings)
    result.save(tmp_path)
    again = si.load_result(tmp_path)
    assert again.to_dict() == result.to_dict()
    assert again.hourly.equals(result.hourly)

    assert legend(si.plots.supply_stack(again))[:2] == ["coal (128 slow)", "gas (1,488 fast)"]
    assert len(legend(si.plots.dispatch(again))) < 12
    [axes] = si.plots.mix(again).axes
    assert [text.get_text() for text in axes.texts][:2] == ["5.12 GW", "1.15 GW, 1,280 MWh"]
    assert len(si.plots.costs(again).axes[0].get_yticks()) == 5
    assert len(si.plots.colors(again.capacity)) == _core.MAX_TECHNOLOGIES


def test_the_least_of_many_unlike_technologies_are_drawn_as_other():
    names = [first + second for first in "abc" for second in "abcdefghij"]
    tech = {name: {"kind": "fast", "bands": [[30 - at, 10]]} for at, name in enumerate(names)}
    result = si.simulate({"series": {"load": {"values": [465.0] * 3}}, "tech": tech})
    assert legend(si.plots.dispatch(result)) == [*names[:18], "other (12 fast)", "Load"]


def test_the_report_of_many_opens_with_what_each_group_builds_and_closes():
    plant = {"kind": "fast", "capacity": 10, "cost_usd_per_mwh": 10}
    tech = {f"gas_{n}": plant | {"fixed_cost": 1} for n in range(28)}
    tech["gas_old"] = plant | {"existing": 10}
    tech["gas_28"] = plant | {"existing": 25, "retire": True}
    result = si.simulate({"series": {"load": {"values": [100.0] * 3}}, "tech": tech})
    assert changes(result).rows == [["gas (29 fast)", "Build 280 MW, and close 15 MW", "290 MW"]]


def test_a_search_of_many_is_drawn_by_group_and_has_no_credits_unasked(monkeypatch):
    monkeypatch.setattr(runs, "_MOST_CREDITS", 29)
    keys = mesh(4, 30, hours=6, horizon_h=2)
    for index in range(4):
        keys["tech"][f"wind_z{index}"] |= {"optimize": True, "fixed_cost": 2e5}
    result = si.optimize(keys, threads=1)
    assert (result.search_status, result.capacity_credit) == ("converged", None)
    assert legend(si.plots.search(result))[3:] == ["wind (4 variable)"]


def test_capacity_credits_are_the_same_in_batches(monkeypatch):
    keys = mesh(4, 18, hours=24, horizon_h=2)
    at_once = si.simulate(keys, capacity_credit=True).capacity_credit
    assert any(at_once.values())
    monkeypatch.setattr(credit, "_MOST_TOTALS", 100)
    assert si.simulate(keys, capacity_credit=True).capacity_credit == at_once


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_ctrl_c_ends_a_run_within_its_only_solve(monkeypatch, solver):
    """The run has one hour, so a core that looked at the flag only between hours would finish."""
    endings = []

    class Interrupted(_core.Simulation):
        def run(self, part):
            # Long enough for the hour to begin, and a small part of what it takes.
            ctrl_c = threading.Timer(
                0.1, signal.pthread_kill, (threading.main_thread().ident, signal.SIGINT)
            )
            ctrl_c.start()
            try:
                super().run(part)
            except _core.Stopped as stopped:
                endings.append(stopped)
                raise
            finally:
                ctrl_c.cancel()

    monkeypatch.setattr(_core, "Simulation", Interrupted)
    with pytest.raises(KeyboardInterrupt):
        si.simulate(mesh(_core.MAX_ZONES, 600, hours=1, horizon_h=744), solver=solver, threads=1)
    assert len(endings) == 1

"""Zones and links, as a user states and reads them."""

import numpy as np
import pytest

import smart_invest as si
from by_hand import fast, slow, store, variable
from villages import weather


def link(a, b, mw, **keys):
    return {"kind": "link", "zones": [a, b], "capacity": mw} | keys


def zoned(loads, series=None, **tech):
    values = {f"{zone} load": mw for zone, mw in loads.items() if mw is not None} | (series or {})
    return si.load(
        {
            "series": {name: {"values": each} for name, each in values.items()},
            "zone": {z: {} if mw is None else {"load": f"{z} load"} for z, mw in loads.items()},
            "tech": tech,
        }
    )


@pytest.fixture
def two():
    return zoned(
        {"hill": [10, 10], "town": [18, 100]},
        coal=fast(200, 20, zone="hill"),
        gas=fast(50, 70, zone="town"),
        line=link("town", "hill", 40, efficiency=0.9, cost_usd_per_mwh=1),
    )


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_two_zones_by_hand(two, solver):
    result = si.simulate(two, solver=solver)
    hourly, line = result.hourly, result.technologies["line"]
    assert list(hourly["line_flow_mw"]) == pytest.approx([-20, -40])
    assert list(hourly["line_mw"]) == pytest.approx([-2, -4])
    assert list(hourly["town_unserved_mw"]) == pytest.approx([0, 14])
    assert list(hourly["town_price_usd_per_mwh"]) == pytest.approx([21 / 0.9, 3000])
    assert hourly["price_usd_per_mwh"][1] == pytest.approx((10 * 20 + 100 * 3000) / 110)
    assert result.total_cost_usd == pytest.approx(80 * 20 + 60 + 50 * 70 + 14 * 3000)
    assert (line["forward_mwh"], line["back_mwh"], line["hours_at_limit"]) == pytest.approx(
        (0, 60, 1)
    )
    assert line["revenue_usd"] == pytest.approx(20 + 36 * 3000 - 40 * 20)
    assert result.technologies["coal"]["profit_usd"] == pytest.approx(0, abs=1e-6)
    assert result.zones["town"]["unserved_mwh"] == pytest.approx(14)
    assert result.zones["hill"]["reliability"]["worst_event"] is None
    assert result.shed_cause == {"cause": "transmission", "key": "tech.line.capacity"}


def test_it_steps_saves_and_is_reported(two, tmp_path):
    stepper = si.Stepper(two)
    hour = stepper.step(stepper.forecasts(1))
    assert (hour.flow_mw["line"], hour.zones["town"]["unserved_mw"]) == pytest.approx((-40, 14))
    assert stepper.plan().flow_mw["line"][1] == pytest.approx(-20)
    si.simulate(two).save(tmp_path)
    assert si.load_result(tmp_path).zones == si.simulate(two).zones
    assert "Hours full" in (tmp_path / "report.html").read_text()
    assert si.check(two).to_dict()["zones"]["town"]["firm_covers_peak"] is False


def regions():
    """For each of three zones: its load, its wind and its technologies."""
    for seed, zone in enumerate("abc"):
        year = weather(seed, 120)
        tech = {
            f"wind_{zone}": variable(f"wind_{zone}", capacity=90 * seed + 30),
            f"coal_{zone}": slow(60, 20 + seed, ramp_up=0.2, ramp_basis="installed"),
            f"gas_{zone}": fast(90, 60 + 9 * seed),
        } | ({"battery": store(200, 4, charge_efficiency=0.8)} if seed == 1 else {})
        yield zone, 100 * year["load"], {f"wind_{zone}": year["wind"]}, tech


def one_bus(load_mw, series, tech):
    values = {"load": load_mw} | series
    return si.simulate({"series": {n: {"values": v} for n, v in values.items()}, "tech": tech})


@pytest.mark.parametrize("link_mw", [0, 1e4, 1e9])
def test_links_without_limit_make_one_bus_and_none_make_separate_systems(link_mw):
    loads, series, tech, placed = {}, {}, {}, {}
    for zone, load_mw, wind, own in regions():
        loads, series, tech = loads | {zone: load_mw}, series | wind, tech | own
        placed |= {name: keys | {"zone": zone} for name, keys in own.items()}
    links = {a + b: link(a, b, link_mw) for a, b in ("ab", "bc", "ca")}
    result = si.simulate(zoned(loads, series, **placed, **links))
    runs = [one_bus(*rest) for _, *rest in regions()]
    runs = [one_bus(sum(loads.values()), series, tech)] if link_mw else runs
    assert result.total_cost_usd == pytest.approx(sum(r.total_cost_usd for r in runs), rel=1e-9)
    assert result.highs_hours == 0


def test_a_link_is_sized_where_it_earns_its_cost_and_the_bound_agrees():
    load_mw = np.arange(1, 101.0)
    scenario = zoned(
        {"mine": None, "town": load_mw},
        coal=fast(200, 20, zone="mine"),
        gas=fast(200, 70, zone="town"),
        line=link("mine", "town", 0, optimize=True, fixed_cost=50 * 8760 * 0.305),
    )
    best = si.compare(scenario)
    assert best.capacity["line"] == pytest.approx(70, abs=0.05)
    assert best.lower_bound_usd == pytest.approx(best.total_cost_usd, rel=1e-5)


@pytest.mark.parametrize(("stated", "expected"), [(None, 0.5), (0, 0), (0.9, 0.9)])
def test_sampled_errors_have_the_correlation_that_is_stated(stated, expected):
    winds = {f"w{seed}": weather(seed, 1500)["wind"] for seed in range(2)}
    tech = {
        name: variable(name, capacity=1, zone=zone) for name, zone in zip(winds, "ab", strict=True)
    }
    changes = {f"series.{name}.forecast": {"rmse": 0.08} for name in winds}
    scenario = zoned({"a": np.ones(1500), "b": None}, winds, **tech)
    stepper = si.Stepper(
        scenario := scenario.set(changes | {"ensemble.forecast_correlation": stated})
    )
    ahead = [stepper.forecasts(hour - 24) for hour in range(1500)]
    errors = np.array([[each[name][24] for each in ahead] - winds[name] for name in winds])
    assert np.corrcoef(errors)[0, 1] == pytest.approx(expected, abs=0.03)
    assert np.sqrt(np.mean(errors**2, axis=1)) == pytest.approx([0.08, 0.08], rel=0.05)
    assert f"correlated {expected} with w1" in si.simulate(scenario).forecasts["w0"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tech.gas.zone": "twon"}, r"tech\.gas\.zone names .twon., which is no zone.*town"),
        ({"tech.gas.zone": None}, r"tech\.gas\.zone is missing"),
        ({"tech.line.zones": ["town", "town"]}, "cannot join one to itself"),
        ({"tech.line.zones": ["town", "sea"]}, r"tech\.line\.zones names .sea."),
        ({"zone.town.load": "nothing"}, r"zone\.town\.load is .nothing."),
        ({"tech.town_load": fast(1, 1, zone="town")}, "second column named town_load_mw"),
    ],
)
def test_bad_input_is_refused(two, changes, words):
    with pytest.raises(si.InputError, match=words):
        two.set(changes)


def test_a_zone_that_nothing_can_supply_is_warned_of(two):
    with pytest.warns(si.DataWarning, match=r"zone\.town has load, but no plant"):
        si.simulate(two.set({"tech.gas": None, "tech.line.one_way": True}))

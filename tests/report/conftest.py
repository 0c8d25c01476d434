import pytest

import smart_invest as si
from systems import gas_only, mixed

LOAD_MW = [50, 60, 80, 120, 130, 90, 70, 40, 30]
ODD_NAMES = {"wind": "_my $wind^$", "battery": "<script>電池</script>", "coal": '"><img src=x>'}


def searchable(**options):
    changes = {"tech.wind.optimize": True, "tech.battery.optimize": True, "tech.coal": None}
    return si.load(mixed(**options)).set(changes | {"tech.gas.capacity": 200})


@pytest.fixture(scope="session")
def simulated():
    return si.simulate(mixed(), threads=1)


@pytest.fixture(scope="session")
def nine_hours():
    """Gas alone, on a series without times. It sheds 20 and 30 MW in hours 3 and 4."""
    return si.simulate(gas_only(LOAD_MW))


@pytest.fixture(scope="session")
def compared():
    """An ensemble with a year held out and a limit that binds."""
    changes = {"ensemble.held_out": [3], "limits.min_renewable_share": 0.85}
    return si.compare(searchable(hours=200, years=3).set(changes), threads=1)


@pytest.fixture(scope="session")
def interrupted():
    def press_ctrl_c(state):
        if state["evaluations"] > 5:
            raise KeyboardInterrupt

    return si.optimize(searchable(hours=200), threads=1, progress=press_ctrl_c)


@pytest.fixture(scope="session")
def oddly_named():
    scenario = mixed(hours=100)
    scenario["tech"] = {ODD_NAMES.get(name, name): tech for name, tech in scenario["tech"].items()}
    return si.simulate(scenario)

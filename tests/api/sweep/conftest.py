from pathlib import Path

import pytest
import tomli_w

from smart_invest._cli import main
from systems import in_files, mixed


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_scenario(tmp_path, monkeypatch):
    """small.toml, which reads hours.csv and fleet.csv."""
    monkeypatch.chdir(tmp_path)
    scenario = in_files(mixed(200))
    Path("fleet.csv").write_text(
        "capacity_mw,fuel,heat_rate_mmbtu_per_mwh,fuel_usd_per_mmbtu\n40,gas,8,5\n50,gas,11,5\n"
    )
    scenario["tech"]["gas"] = {"kind": "fast", "stack": {"file": "fleet.csv"}}
    scenario["tech"]["wind"]["optimize"] = True
    Path("small.toml").write_text(tomli_w.dumps(scenario))


@pytest.fixture
def run(capsys):
    def command(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(["sweep", "small.toml", *arguments])
        return ending.value.code, *capsys.readouterr()

    return command

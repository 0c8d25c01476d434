import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference cases, which is not part of the project."""
    folder = os.environ.get("SMART_INVEST_SHARED")
    if not folder:
        pytest.skip("needs the real data: set SMART_INVEST_SHARED to its folder")
    return Path(folder).resolve()

import logging
import warnings

import pytest


@pytest.fixture(autouse=True)
def pypsa():
    logging.disable(logging.WARNING)
    with warnings.catch_warnings(action="ignore"):
        yield pytest.importorskip("pypsa")
    logging.disable(logging.NOTSET)

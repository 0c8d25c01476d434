import signal

import pytest


@pytest.fixture(autouse=True)
def _hearing_ctrl_c():
    """A test run in the background inherits an ignored SIGINT."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)

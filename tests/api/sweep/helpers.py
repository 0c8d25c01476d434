import time

import pandas as pd

TAX = "economics.co2_usd_per_t"
GAS = "economics.fuel_usd_per_mmbtu.gas"


def assert_same(ours, theirs):
    """To the last bit, but for the time taken."""
    assert ours["error"].isna().all()
    pd.testing.assert_frame_equal(
        ours.drop(columns="seconds"), theirs.drop(columns="seconds"), check_exact=True
    )


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)

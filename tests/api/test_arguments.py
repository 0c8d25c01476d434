"""What the verbs refuse."""

import pytest

import smart_invest as si


@pytest.mark.parametrize("theta", [0, -1, 101, float("nan")])
def test_theta_has_one_range_wherever_it_is_given(small, theta):
    with pytest.raises(si.InputError, match="above 0 and at most 100"):
        small.set({"operation.theta": theta})
    with pytest.raises(si.InputError, match=r"row 1\. .*above 0 and at most 100"):
        si.evaluate(small, {"theta": [1, theta]})
    with pytest.raises(si.InputError, match="above 0 and at most 100"):
        si.Stepper(small).theta = theta

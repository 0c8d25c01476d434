"""Making the errors of several sampled forecasts go together, as one weather system makes them."""

from collections.abc import Sequence

import numpy as np

from smart_invest._types import Floats

# Errors that are nearly the same already cannot be pulled apart without being made up.
_LEAST_VARIANCE = 1e-3
# Clipping forecasts to their range undoes some of the mixing, so it is repeated.
_PASSES = 3


def correlate(tables: Sequence[Floats], correlation: float, most: float, *, solar: bool) -> None:
    """Mix the tables' errors in place, lead by lead, so that each pair has this correlation.

    Each keeps the size of its error. Forecasts stay from 0 to `most`, and those of `solar` at 0 in
    the dark. Column 0 of a table holds the actuals.
    """
    wanted = _power(correlation + (1 - correlation) * np.eye(len(tables)), 0.5)
    for lead in range(1, tables[0].shape[1]):
        actuals = np.array([np.roll(table[:, 0], -lead) for table in tables])
        forecasts = np.array([table[:, lead] for table in tables])
        sizes = _sizes(forecasts - actuals)
        for _ in range(_PASSES):
            errors = (forecasts - actuals) / _sizes(forecasts - actuals)
            # Not matrix products, whose rounding depends on the threads of the BLAS library.
            found = np.einsum("ih,jh->ij", errors, errors) / errors.shape[1]
            mixing = wanted @ _power(found + _LEAST_VARIANCE * np.eye(len(tables)), -0.5)
            forecasts = np.clip(actuals + sizes * np.einsum("ij,jh->ih", mixing, errors), 0, most)
            forecasts[solar & (actuals == 0)] = 0
        for table, forecast in zip(tables, forecasts, strict=True):
            table[:, lead] = forecast


def _sizes(errors: Floats) -> Floats:
    rms: Floats = np.sqrt(np.mean(errors**2, axis=1, keepdims=True)).clip(np.finfo(float).tiny)
    return rms


def _power(matrix: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    power: Floats = vectors * values.clip(0) ** exponent @ vectors.T
    return power

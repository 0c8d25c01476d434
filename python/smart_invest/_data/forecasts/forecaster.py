"""A forecaster who sees the future through noise, and reports what it then expects.

The series is written as ceiling × sin²(angle), which keeps every forecast in range, and the
angle's anomaly is observed with noise whose variance, the *level*, grows with the lead.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from smart_invest._data import kernels
from smart_invest._data.forecasts.fitted import Kind
from smart_invest._data.kernels import Waves
from smart_invest._types import Flags, Floats

# Levels, as multiples of the anomaly's variance: from almost no noise to almost no signal.
_LOG_LEVELS = np.linspace(np.log(1e-12), np.log(1e12), 49)
_LEVEL_BISECTIONS = 14
_COLOUR_BISECTIONS = 5
# The error surely grows with the level on a series this long, up to this share of the largest.
_LONG_H, _WELL_WITHIN = 2000, 0.8
_SECANT_STEPS = 7
_USUAL_SLOPE = 0.2  # of the error's logarithm against the level's
# The curve that removes bias: its knots, and the pull towards none, as a share of the hours plus
# a number of hours, which keeps it from overfitting a short series.
_KNOTS = 9
_RIDGE_SHARE = 0.002
_RIDGE_H = 5
# A series is idealised if its usual day leaves less than this share of its deviation unexplained.
_IDEALISED = 0.25


class Forecaster:
    """Forecasts of one series, at any level of noise. The series must not be all zero."""

    def __init__(self, actual: Floats, kind: Kind) -> None:
        lit = actual > 0 if kind == "solar" else np.full(len(actual), True)
        self.hours = np.flatnonzero(lit)
        self._actual = actual[lit]
        self._rmse_unit = float(actual.mean()) if kind == "load" else 1.0
        self._ceiling, angle, self._centre, self._spread = (
            part[lit] for part in _angles(actual, lit, kind)
        )
        anomaly = (angle - self._centre) / np.where(self._spread > 0, self._spread, 1)
        self._signal = np.fft.rfft(anomaly, norm="ortho")
        self._power = np.abs(self._signal) ** 2
        self._noise_spectrum = np.ones(len(self._signal))
        self._log_level = 0.0  # the latest that was found, where the next search for one starts

    def draw(self, rng: np.random.Generator) -> Floats:
        """Noise of level 1: a sign for each frequency. With random sizes, a few would dominate."""
        return rng.choice([-1.0, 1.0], len(self._signal))

    def draw_unrelated(self, rng: np.random.Generator, noise: Floats, level: float) -> Floats:
        """A draw that is also uncorrelated, in this very sample, with what `noise` lets through.

        Its lowest frequencies change sign, up to the one that brings the covariance nearest 0.
        """
        draw = self.draw(rng)
        gain = self._power / (self._power + level * self._noise_spectrum)
        covariance = np.cumsum(gain**2 * self._noise_spectrum * noise * draw)
        draw[: np.argmin(np.abs(covariance[-1] - 2 * covariance)) + 1] *= -1
        return draw

    def forecasts(self, views: Sequence[tuple[Floats, float]]) -> Floats:
        """A row for each noise and its level: what is then expected of each of `hours`.

        NumPy plans each call's transform afresh, which can take longer than running it.
        """
        estimates, variances = zip(*(self._estimate(*view) for view in views), strict=True)
        rows = np.fft.irfft(np.array(estimates), len(self.hours), norm="ortho")
        for row, variance in zip(rows, variances, strict=True):
            kernels.expected_value(row, variance, self._ceiling, self._centre, self._spread)
            self._remove_bias(row)
        return rows

    @cached_property
    def largest_rmse(self) -> float:
        """The error of a forecaster who sees nothing, and so gives the usual value."""
        return _rms(self._error(np.zeros_like(self._noise_spectrum), _LOG_LEVELS[-1]))

    def level_for(self, rmse: float, draw: Floats) -> float:
        """The level at which this very draw gives `rmse`, so that every seed meets it."""
        low, high = bounds = _LOG_LEVELS[0], _LOG_LEVELS[-1]
        if len(self.hours) >= _LONG_H and rmse < _WELL_WITHIN * self.largest_rmse:
            low, high = self._bracket(rmse, draw)

        def too_low(log_level: float) -> bool:
            is_unknown = low < log_level < high
            return _rms(self._error(draw, log_level)) < rmse if is_unknown else log_level <= low

        self._log_level = _bisect(too_low, bounds, _LEVEL_BISECTIONS)
        return float(np.exp(self._log_level))

    def _bracket(self, rmse: float, draw: Floats) -> tuple[float, float]:
        """Log levels just either side of `rmse`, by secant steps. They spare most bisections."""
        low, high = _LOG_LEVELS[0], _LOG_LEVELS[-1]
        cell = (high - low) / 2**_LEVEL_BISECTIONS
        at, slope, before = self._log_level, _USUAL_SLOPE, None
        for _ in range(_SECANT_STEPS):
            excess = float(np.log(_rms(self._error(draw, at)) / rmse))
            low, high = (at, high) if excess < 0 else (low, at)
            if before:
                slope = max((excess - before[1]) / (at - before[0]), _USUAL_SLOPE / 10)
            before = at, excess
            at -= excess / slope + np.copysign(cell / 4, excess)
            if high - low < cell or not low < at < high:
                break
        return low, high

    def colour_noise(self, autocorrelation: float, rmse: float, draw: Floats) -> None:
        """Make the noise persist until errors of `rmse` have this lag-1 autocorrelation.

        White noise is kept where it gives more already: large errors persist as the weather does.
        """

        def too_rough(persistence: float) -> bool:
            self._noise_spectrum = _autoregressive_spectrum(len(self.hours), persistence)
            error = self._error(draw, np.log(self.level_for(rmse, draw)))
            return bool(np.mean(error * np.roll(error, 1)) < autocorrelation * np.mean(error**2))

        if too_rough(0):
            persistence = _bisect(too_rough, (0, 1), _COLOUR_BISECTIONS)
            self._noise_spectrum = _autoregressive_spectrum(len(self.hours), persistence)

    def persistence_levels(self, leads: int) -> Floats:
        """For leads 1, 2, …, the level that errs as much as regressing on the latest actual."""
        covariance = np.resize(np.fft.irfft(self._power, len(self.hours)), leads + 1)
        unknown = np.maximum.accumulate(covariance[0] - covariance[1:] ** 2 / covariance[0])
        silence = np.zeros_like(self._noise_spectrum)
        variances = [self._estimate(silence, level)[1] for level in np.exp(_LOG_LEVELS)]
        return np.asarray(np.exp(np.interp(unknown, variances, _LOG_LEVELS)))

    def _remove_bias(self, forecast: Floats) -> None:
        """The expectation assumed normal angles. A single wind farm's, for one, are far from it."""
        ridge = (_RIDGE_SHARE + _RIDGE_H / len(forecast)) * np.sum(self._ceiling**2)
        gram, moment = ridge * np.eye(_KNOTS), np.zeros(_KNOTS)
        kernels.error_moments(forecast, self._actual, self._ceiling, gram, moment)
        curve = np.asarray(np.linalg.solve(gram, moment), dtype=np.float64)
        kernels.add_curve(forecast, self._ceiling, curve)

    def _estimate(self, noise: Floats, level: float) -> tuple[Waves, float]:
        estimate = np.empty_like(self._signal)
        unknown = kernels.estimate(self._signal, self._noise_spectrum, noise, level, estimate)
        # Each frequency stands for its negative too.
        return estimate, 2 * unknown / len(self.hours)

    def _error(self, draw: Floats, log_level: float) -> Floats:
        level = float(np.exp(log_level))
        error: Floats = (
            self.forecasts([(np.sqrt(level) * draw, level)])[0] - self._actual
        ) / self._rmse_unit
        return error


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _bisect(too_low: Callable[[float], bool], bounds: tuple[float, float], steps: int) -> float:
    low, high = bounds
    for _ in range(steps):
        middle = (low + high) / 2
        low, high = (middle, high) if too_low(middle) else (low, middle)
    return (low + high) / 2


def _angles(actual: Floats, lit: Flags, kind: Kind) -> tuple[Floats, Floats, Floats, Floats]:
    """By hour: the ceiling, the angle, and the angle's usual value and deviation."""
    highest, _, deviation = _nearby_days(actual, lit)
    # An idealised series has no weather to be unsure of, so its shape is taken as unknown.
    shaped = kind != "wind" and deviation[lit].mean() > _IDEALISED * actual[lit].std()
    if kind == "load":
        # Far off, because errors shrink near the ceiling and the peak is no easier to forecast.
        ceiling = np.full(len(actual), 2 * actual.max())
    else:
        ceiling = np.where(lit & shaped, highest, max(1.0, actual.max()))
    angle = np.arcsin(np.sqrt(actual / ceiling))
    if shaped:
        _, centre, spread = _nearby_days(angle, lit)
        return ceiling, angle, centre, spread
    centre, spread = np.full_like(angle, angle[lit].mean()), np.full_like(angle, angle[lit].std())
    return ceiling, angle, centre, spread


def _nearby_days(values: Floats, lit: Flags) -> Floats:
    statistics = np.empty((3, len(values)))
    kernels.nearby_days(values, lit, statistics)
    return statistics


def _autoregressive_spectrum(length: int, autocorrelation: float) -> Floats:
    cosine = np.cos(2 * np.pi * np.fft.rfftfreq(length))
    return np.asarray(
        (1 - autocorrelation**2) / (1 + autocorrelation**2 - 2 * autocorrelation * cosine)
    )

"""From a network's snapshots to hours."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from smart_invest import _core
from smart_invest._api.from_pypsa.findings import Findings
from smart_invest._types import Flags, Floats


@dataclass(frozen=True, eq=False)
class Timeline:
    """The hours of one investment period, or of a network that has none."""

    year: int | None
    is_own: Flags  # by snapshot of the whole network
    durations_h: Floats  # of its own snapshots
    hours: pd.Index
    weight: float  # what an hour counts for in PyPSA's objective
    co2_weight: float  # and in its caps on CO2; NaN if the hours count differently

    @property
    def years(self) -> float:
        return _core.years(len(self.hours))

    def hourly(self, by_snapshot: Any) -> Floats:
        """Each snapshot is held for its hours. An hour that several share has their mean."""
        values = np.broadcast_to(by_snapshot, self.is_own.shape)[self.is_own].astype(float)
        if _are_whole(self.durations_h):
            return np.repeat(values, self.durations_h.round().astype(int))
        ends_h, sums = (np.r_[0, np.cumsum(self.durations_h * each)] for each in (1, values))
        means = np.diff(np.interp(np.linspace(0, ends_h[-1], len(self.hours) + 1), ends_h, sums))
        held: Floats = (means * len(self.hours) / ends_h[-1]).clip(values.min(), values.max())
        return held


def timelines(network: Any, has_storage: bool, findings: Findings) -> list[Timeline]:
    snapshots, weights = network.snapshots, network.snapshot_weightings
    if not isinstance(snapshots, pd.MultiIndex):
        is_own = np.full(len(snapshots), True)
        return [_timeline(None, is_own, snapshots, weights, has_storage, findings)]
    periods, times = map(snapshots.get_level_values, (0, 1))
    return [
        _timeline(int(year), periods == year, times, weights, has_storage, findings)
        for year in periods.unique()
    ]


def _timeline(
    year: int | None,
    is_own: Flags,
    snapshots: pd.Index,
    weights: pd.DataFrame,
    has_storage: bool,
    findings: Findings,
) -> Timeline:
    times = _times(snapshots[is_own])
    objective, elapsed_h, emitting = (
        weights[name].to_numpy(float)[is_own] for name in ("objective", "stores", "generators")
    )
    gaps_h = None if times is None else np.diff(times) / np.timedelta64(1, "h")
    # Without storage, nothing heeds how long a snapshot is said to last.
    is_spaced = gaps_h is not None and len(gaps_h) and np.allclose(gaps_h, objective[:-1])
    if not has_storage and (is_spaced or np.isnan(_ratio(objective, elapsed_h))):
        elapsed_h = objective
    weight, count = _ratio(objective, elapsed_h), max(round(elapsed_h.sum()), 1)
    if not weight > 0 or elapsed_h.min() < 0 or count > _core.MAX_HOURS:
        findings.refuse(
            "snapshot_weightings: every hour must count the same in the objective, so `objective` "
            f"must be one positive multiple of `stores`, over at most {_core.MAX_HOURS:,} hours."
        )
        elapsed_h, weight, count = np.ones(len(objective)), 1.0, len(objective)
    elif not _are_whole(elapsed_h):
        findings.approximate("Snapshots that are not whole hours are averaged into hours.")
    elif gaps_h is not None and not np.allclose(gaps_h, elapsed_h[:-1]):
        findings.approximate(
            "The snapshots' times disagree with their weightings. Each is held for its weighting, "
            "from the first one's time on, so the time of day differs from the network's."
        )
    hours: pd.Index = pd.RangeIndex(count)
    if times is not None:
        hours = pd.date_range(times[0].floor("h"), periods=count, freq="h", name="time_utc")
    share = elapsed_h.sum() / count
    co2_weight = share * _ratio(emitting, elapsed_h)
    return Timeline(year, is_own, elapsed_h, hours, share * weight, co2_weight)


def _times(snapshots: pd.Index) -> pd.DatetimeIndex | None:
    """In UTC. A folder of CSV files may give them as text."""
    if snapshots.inferred_type == "string" and snapshots.str.match(r"\d{4}-\d\d-\d\d").all():
        with warnings.catch_warnings(action="ignore"):
            snapshots = pd.to_datetime(snapshots, errors="coerce", utc=True)
    if not isinstance(snapshots, pd.DatetimeIndex) or snapshots.hasnans:
        return None
    return snapshots.tz_convert("UTC") if snapshots.tz else snapshots.tz_localize("UTC")


def _ratio(weights: Floats, durations_h: Floats) -> float:
    """NaN, unless it is the same in every snapshot."""
    ratio = weights.sum() / (durations_h.sum() or np.nan)
    return float(ratio) if np.allclose(weights, ratio * durations_h, rtol=1e-9) else np.nan


def _are_whole(durations_h: Floats) -> bool:
    return bool(np.allclose(durations_h, durations_h.round(), rtol=1e-9) and durations_h.any())

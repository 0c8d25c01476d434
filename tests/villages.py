"""Synthetic systems that take a moment to optimise."""

import numpy as np

import smart_invest as si

HOURS = 240


def weather(seed=0, hours=HOURS):
    rng, hour = np.random.default_rng(seed), np.arange(hours)
    daily = np.sin(2 * np.pi * (hour - 6) / 24).round(6)
    gusts = np.convolve(rng.normal(size=hours + 11), np.ones(12) / 12, "valid")
    return {
        "load": 1 + 0.25 * daily + rng.uniform(-0.05, 0.05, hours),
        "wind": np.clip(0.35 + 0.9 * gusts, 0, 1),
        "solar": np.maximum(daily, 0) * rng.uniform(0.5, 0.9, hours),
    }


def village(mw=10.0, seed=0, hours=HOURS):
    """Wind, solar and a battery, all from zero, beside gas. The mean load is about `mw`."""
    series = weather(seed, hours)
    series["load"] *= mw
    built = {"optimize": True, "capacity": 0}
    return si.load(
        {
            "series": {name: {"values": values} for name, values in series.items()},
            "tech": {
                "wind": {"kind": "variable", "series": "wind", "fixed_cost": 200_000, **built},
                "solar": {"kind": "variable", "series": "solar", "fixed_cost": 150_000, **built},
                "battery": {"kind": "storage", "fixed_cost": 25_000, **built},
                "gas": {
                    "kind": "fast",
                    "capacity": 3 * mw,
                    "cost_usd_per_mwh": 200,
                    "co2_t_per_mwh": 0.5,
                },
            },
        }
    )

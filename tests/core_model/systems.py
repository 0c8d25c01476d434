"""Small systems: short constructors for written cases, and a strategy for random ones."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from reference import Reserve, Series, Size, System, Technology


def series(values):
    return values if isinstance(values, Series) else Series(np.asarray(values, dtype=float))


def make_system(load_mw, *technologies, **settings):
    return System(series(load_mw), technologies, **settings)


def variable(name, mw, shares, **fields):
    return Technology(name, "variable", Size(mw), series=series(shares), **fields)


def store(name, mwh, **fields):
    return Technology(name, "storage", Size(mwh), **fields)


def plant(name, kind, mw, *usd_per_mwh, co2_t_per_mwh=0, **fields):
    """A slow or fast technology with an equal band for each price."""
    units = np.array([[1.0, price, co2_t_per_mwh, 0, 0] for price in usd_per_mwh])
    return Technology(name, kind, Size(mw), units=units, **fields)


def weather(hours, seed=0):
    """Synthetic load near 100 MW with a daily shape, and wind shares with lulls."""
    rng = np.random.default_rng(seed)
    hour = np.arange(hours)
    load_mw = 100 + 25 * np.sin(hour * 2 * np.pi / 24) + rng.uniform(-5, 5, hours)
    wind = 0.4 + 0.4 * np.sin(hour * 2 * np.pi / 61) + rng.uniform(-0.2, 0.2, hours)
    return Series(load_mw), Series(wind.clip(0, 1), "persistence")


def mixed_system(hours, **settings):
    """One technology of each kind, all of them in use."""
    load, wind = weather(hours)
    return make_system(
        load,
        variable("wind", 130, wind),
        store("battery", 120),
        plant("coal", "slow", 70, 21, 29, 37, co2_t_per_mwh=0.9, ramp_up=0.1, ramp_down=0.08),
        plant("gas", "fast", 75, 43, 67, 131, co2_t_per_mwh=0.5),
        **settings,
    )


class _Random:
    """Hypothesis draws the structure, and a seeded generator fills in the numbers."""

    def __init__(self, draw, ties):
        self.draw, self.ties = draw, ties
        self.is_the_papers = self.pick(False, False, True)
        self.rng = np.random.default_rng(draw(st.integers(0, 2**32)))
        self.scale_mw = self.pick(1.0, 37.0, 1e3, 1e5, 1e6)
        self.horizon_h = draw(st.integers(2, 12) | st.sampled_from([24, 25, 36, 49]))
        self.hours = self.pick(30, 50, 17, 5, 2, 1)
        self.unserved_usd_per_mwh = self.pick(3000.0, 300.0, 20000.0)

    def pick(self, *choices):
        return self.draw(st.sampled_from(choices))

    def beyond_paper(self, **choices):
        """Each of these keys or none, unless the system has only the paper's."""
        stated = [key for key in choices if not self.is_the_papers and self.pick(False, True)]
        return {key: choices[key]() for key in stated}

    def prices(self, count):
        """Some are negative, and some lie beyond the price of unserved load on either side."""
        if self.ties and self.pick(False, True):
            limit = self.unserved_usd_per_mwh
            return self.rng.choice([0, 10, 10, 50, -20, limit, -limit], count)
        reach = [100, -40, 2 * self.unserved_usd_per_mwh, -2 * self.unserved_usd_per_mwh]
        chosen = self.rng.choice(reach, count, p=[0.72, 0.15, 0.1, 0.03])
        return chosen * self.rng.uniform(0.05, 1, count)

    def values(self, *shape):
        """Shares from 0 to 1: smooth, noisy, or in steps that leave the LP degenerate."""
        style = self.pick("smooth", "noisy", "steps")
        if style == "steps":
            return self.rng.choice([0, 0.5, 1, 1], shape)
        if style == "noisy":
            return self.rng.uniform(-0.1, 1.1, shape).clip(0, 1)
        return (0.6 + self.rng.normal(0, 0.1, shape).cumsum(axis=0)).clip(0, 1)

    def series(self, scale):
        kind = self.pick("perfect", "persistence", "day_ahead", "table", "fading")
        actual, forecast = scale * self.values(self.hours), None
        if kind in ("day_ahead", "fading"):
            forecast = scale * self.values(self.hours)
        elif kind == "table":
            forecast = scale * self.values(self.hours, self.horizon_h + self.pick(0, 3))
            forecast[:, 0] = actual
        fading = (self.rng.uniform(0.5, 12), 0, scale) if kind == "fading" else ()
        return Series(actual, kind, forecast, fading)

    def price_series(self):
        """A third of them are negative."""
        usd, forecast = self.rng.uniform(-60, 120, (2, self.hours))
        if self.ties:
            usd = usd.round(-1)
        kind = self.pick("perfect", "persistence", "fading")
        if kind == "fading":
            return Series(usd, kind, forecast, (3.0, -np.inf, np.inf))
        return Series(usd, kind)

    def hourly_keys(self):
        return self.beyond_paper(profile=lambda: self.series(1), price=self.price_series)

    def size(self, usual):
        capacity = usual * self.pick(self.rng.uniform(0.1, 1), 0.5, 0.0, 3.0, 1e-3)
        existing = self.pick(0.0, 0.3 * usual)
        return Size(
            capacity, existing, *self.rng.uniform([0, 0, 1], [1e6, 1e4, 40]), self.pick(False, True)
        )

    def variable(self):
        return {
            "series": self.series(1),
            "cost_usd_per_mwh": self.pick(0.0, *self.prices(1)),
            "incentive_usd_per_mwh": self.pick(0, 0, 25),
            **self.beyond_paper(trust=lambda: self.pick(0.8, 1.3, 0.0)),
        }

    def storage(self):
        lossless = [1.0] if self.ties else []
        return {
            "duration_h": self.pick(6, 1, 0.5, 100),
            "charge_efficiency": self.pick(0.9, self.rng.uniform(0.3, 0.99), *lossless),
            "discharge_efficiency": self.pick(0.9, self.rng.uniform(0.3, 0.99), 1.0),
            "charge_usd_per_mwh": self.pick(0, 0.7),
            "discharge_usd_per_mwh": self.pick(0, 2.3),
            "power": self.size(self.scale_mw) if self.pick(False, True) else None,
            **self.beyond_paper(
                rating=lambda: "grid",
                loss_per_h=lambda: self.pick(0.01, 0.3),
                charges=lambda: False,
                charge_power=lambda: self.size(self.scale_mw),
                inflow=lambda: self.series(self.scale_mw / 2),
                value_usd_per_mwh=lambda: self.rng.uniform(0, 150),
                value_when_full_usd_per_mwh=lambda: self.rng.uniform(-50, 0),
            ),
        }

    def fast(self):
        count = self.pick(1, 2, 3, 8)
        widths = self.scale_mw * self.rng.uniform(0.01, 1, count)
        rates = self.rng.uniform(0, [1, 0.002, 0.001], (count, 3))
        ramps = (1, 0.038, self.rng.uniform(0.05, 0.9), 0.5)
        return {
            "units": np.column_stack([widths, self.prices(count), rates]),
            "bands": self.pick(0, 0, 1, 3),
            "ramp_up": self.pick(*ramps),
            "ramp_down": self.pick(*ramps),
            "incentive_usd_per_mwh": self.pick(0, 0, 10),
            **self.hourly_keys(),
            **self.beyond_paper(min_output=lambda: self.pick(self.rng.uniform(0.1, 0.9), 1.0, 0.0)),
        }

    def slow(self):
        return self.fast() | {
            "notice_h": self.draw(st.integers(1, self.horizon_h - 1)),
            "ramp_basis": self.pick("committed", "installed"),
            **self.beyond_paper(start_usd_per_mw=lambda: self.rng.uniform(1, 150)),
        }

    def demand(self):
        return {"value_usd_per_mwh": self.prices(1)[0], **self.hourly_keys()}

    def link(self):
        return {
            "efficiency": self.pick(1, self.rng.uniform(0.7, 0.99)),
            "cost_usd_per_mwh": self.pick(self.rng.uniform(0.1, 9), *[0] * self.ties),
            "one_way": self.pick(False, False, True),
            **self.beyond_paper(profile=lambda: self.series(1)),
        }

    def technology(self, name, kind):
        size = self.size(self.scale_mw * (4 if kind == "storage" else 1))
        return Technology(name, kind, size, self.pick(1, 1, 0.4), **getattr(self, kind)())


@st.composite
def systems(draw, *, ties, zones=False, reserves=False):
    """Without `ties` there is at most one store, and stack prices are all different and not 0."""
    random = _Random(draw, ties)
    counts = {
        "variable": random.pick(1, 0, 2, 3),
        "storage": random.pick(1, 0, 2, 3) if ties else random.pick(1, 0),
        "slow": random.pick(1, 0, 2),
        "fast": random.pick(1, 0, 2),
        "demand": 0 if random.is_the_papers else random.pick(0, 1),
    }
    kinds = [kind for kind, count in counts.items() for _ in range(count)] or ["fast"]
    kinds = draw(st.permutations(kinds))
    system = System(
        random.series(random.scale_mw),
        tuple(random.technology(f"{kind}{i}", kind) for i, kind in enumerate(kinds)),
        horizon_h=random.horizon_h,
        theta=random.pick(1, 1.15, 0.8),
        unserved_usd_per_mwh=random.unserved_usd_per_mwh,
        warmup_h=random.pick(0, 3, 24),
        interest_rate=random.pick(0.02, 0),
        tax_usd_per_t=random.pick((0, 0, 0), (80, 1500, 900)),
        start=random.pick("empty", "empty", "cyclic"),
        spill_usd_per_mwh=random.pick(None, None, 1.37, 5e4),
    )
    system = _in_zones(system, random) if zones else system
    return _with_reserves(system, random) if reserves else system


def _with_reserves(system, random):
    """Some ask for nothing, some for more than there is, and some cost more than lost load."""
    added = [random.technology("spare", random.pick("fast", "demand"))]
    system = replace(system, technologies=(*system.technologies, *added))
    able = [
        t.name
        for t in system.technologies
        if t.kind in ("fast", "storage", "demand") or t.is_online
    ]
    rng, zones = random.rng, len(system.loads)
    reserves = [
        Reserve(
            f"reserve{index}",
            tuple(name for name in able if rng.random() < 0.7) or (able[0],),
            mw=random.scale_mw * random.pick(rng.uniform(0, 0.3), 0, 2),
            load_share=random.pick(rng.uniform(0, 0.3), 0),
            variable_share=random.pick(rng.uniform(0, 0.5), 0),
            zones=(rng.integers(zones),) if zones > 1 and random.pick(False, True) else None,
            shortfall_usd_per_mwh=random.pick(
                1000, rng.uniform(5, 90), 1.7 * random.unserved_usd_per_mwh
            ),
        )
        for index in range(random.pick(1, 2, 3))
    ]
    return replace(system, reserves=tuple(reserves))


def _in_zones(system, random):
    """Without ties every link has a cost."""
    count = random.pick(2, 3, 4)
    placed = [replace(t, zone=random.rng.integers(count)) for t in system.technologies]
    for index in range(random.pick(2, 1, 0, 4)):
        zone, to = random.rng.choice(count, 2, replace=False)
        placed.append(replace(random.technology(f"link{index}", "link"), zone=zone, to=to))
    loads = [random.series(random.scale_mw * random.pick(0.5, 0.5, 0)) for _ in range(count - 1)]
    return replace(system, technologies=tuple(placed), other_loads=tuple(loads))

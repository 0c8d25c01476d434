"""Hands a reference system to the core."""

from dataclasses import asdict

from smart_invest import _core

SOLVERS = ("ring", "sparse", "auto", "highs")


def core_system(system):
    zones = [str(zone) for zone in range(len(system.loads))] if system.other_loads else []
    technologies = [
        _core.Technology(
            tech.name,
            _kind(tech),
            _core.Size(**asdict(tech.size)),
            availability=tech.availability,
            incentive_usd_per_mwh=tech.incentive_usd_per_mwh,
            zone=str(tech.zone) if zones else "",
        )
        for tech in system.technologies
    ]
    settings = "horizon_h theta unserved_usd_per_mwh warmup_h interest_rate tax_usd_per_t"
    keys = _fields(system, f"{settings} spill_usd_per_mwh")
    keys["reserves"] = list(map(_reserve, system.reserves))
    return _core.System(technologies, cyclic=system.start == "cyclic", zones=zones, **keys)


def core_inputs(system):
    return _core.Inputs(_series(system.load), list(map(_series, system.followed.values())))


def run_core(system, solver="auto", **options):
    """The totals and the hourly values of one run."""
    options = _core.Options(solver=solver, split=system.split, hourly=True, **options)
    simulation = _core.Simulation(core_system(system), core_inputs(system), options)
    for part in range(simulation.parts):
        simulation.run(part)
    totals, hourly = simulation.finish()
    return {key: values[0] for key, values in totals.items()}, hourly


def _fields(source, names):
    return {name: getattr(source, name) for name in names.split()}


def _reserve(reserve):
    keys = _fields(reserve, "mw load_share variable_share shortfall_usd_per_mwh")
    zones = list(map(str, reserve.zones or ()))
    return _core.Reserve(reserve.name, list(reserve.providers), zones=zones, **keys)


def _kind(tech):
    follows = {"profile": bool(tech.profile), "price": bool(tech.price)}
    plant = _fields(tech, "units bands ramp_up ramp_down min_output") | follows
    if tech.kind == "variable":
        return _core.Variable(**_fields(tech, "cost_usd_per_mwh trust"))
    if tech.kind == "fast":
        return _core.Fast(**plant)
    if tech.kind == "slow":
        return _core.Slow(**plant, **_fields(tech, "notice_h ramp_basis start_usd_per_mw"))
    if tech.kind == "link":
        return _core.Link(
            str(tech.to),
            **_fields(tech, "efficiency cost_usd_per_mwh one_way"),
            profile=follows["profile"],
        )
    if tech.kind == "demand":
        return _core.Demand(value_usd_per_mwh=tech.value_usd_per_mwh or 0, **follows)
    return _core.Storage(
        inflow=bool(tech.inflow),
        **_fields(tech, "rating loss_per_h charges value_usd_per_mwh value_when_full_usd_per_mwh"),
        power=tech.power and _core.Size(**asdict(tech.power)),
        charge_power=tech.charge_power and _core.Size(**asdict(tech.charge_power)),
        **_fields(tech, "duration_h charge_efficiency discharge_efficiency"),
        **_fields(tech, "charge_usd_per_mwh discharge_usd_per_mwh"),
    )


def _series(series):
    arrays = [series.actual] if series.forecast is None else [series.actual, series.forecast]
    return getattr(_core.Series, series.kind)(*arrays, *series.fading)

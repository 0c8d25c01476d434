"""A sweep's table in plain text: the few columns that a reader looks for first."""

from collections.abc import Iterator

import pandas as pd

from smart_invest._sweep.points import INTERRUPTED, Plan

_ROWS_SHOWN = 60
# An hour counts by the threshold of the reliability figures, which a solver's rounding stays under.
_LOST_LOAD = "reliability.lost_load_hours_per_year"


def summary(table: pd.DataFrame, plan: Plan) -> str:
    varied = table[plan.grid.keys].map(str)
    figures = {
        heading: table[name].map(pattern.format, na_action="ignore").fillna("-")
        for name, heading, pattern in _columns(table, plan)
        if name in table
    }
    remarks = pd.Series([", ".join(_remarks(row)) for _, row in table.iterrows()], name="")
    shown = pd.concat([varied, pd.DataFrame(figures), remarks], axis=1)
    lines = shown.to_string(index=False, max_rows=_ROWS_SHOWN).splitlines()
    if len(table) > _ROWS_SHOWN:
        lines.append(f"Of {len(table):,} points, {_ROWS_SHOWN} are shown. --out saves them all.")
    if "synthetic" in table and table["synthetic"].any():
        lines.append("\nThese results rest on synthetic data.")
    return "\n".join(line.rstrip() for line in lines)


def _columns(table: pd.DataFrame, plan: Plan) -> Iterator[tuple[str, str, str]]:
    """Each column's name, heading and format."""
    yield "total_cost_usd", "Total cost $", "{:,.0f}"
    yield "total_cost_stderr_usd", "Std. error $", "{:,.0f}"
    yield "lcoe_usd_per_mwh", "$/MWh", "{:,.2f}"
    yield "renewable_share", "Renewable", "{:.1%}"
    yield "co2_t", "CO2 t", "{:,.0f}"
    if plan.simulate:
        return
    problem = plan.sound_problem
    searched = {size.name for size in problem.sizes if size.optimize}
    for name in table.columns:
        group, _, size = name.partition(".")
        if group == "capacity" and (size in searched or table[name].nunique() > 1):
            unit = "MWh" if "storage" in set(table.get(f"technologies.{size}.kind", ())) else "MW"
            yield name, f"{size} {unit}", "{:,.0f}" if table[name].max() >= 100 else "{:.3g}"
    if problem.settings.search.tune_theta:
        yield "theta", "theta", "{:.4g}"


def _remarks(row: pd.Series) -> Iterator[str]:
    """What a reader must not miss."""
    if isinstance(row["error"], str):
        yield INTERRUPTED if row["error"] == INTERRUPTED else "FAILED"
        return
    if row[_LOST_LOAD] > 0:
        yield "load shed"
    if not row.filter(regex=r"^limits\.\w+\.met$").dropna().all():
        yield "limit missed"
    if row.get("search_status") == "max_evaluations":
        yield "not converged"

"""A sweep's table for reading: the few columns that a reader looks for first."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from smart_invest._api.sweep.points import INTERRUPTED, Sweep
from smart_invest._result.cautions import part_year
from smart_invest._result.figures import Place, figures_in
from smart_invest._result.result_data import sweep_size_units
from smart_invest._result.tables import TextTable
from smart_invest._result.words import ABSENT, Money, number
from smart_invest._scenario import periods_of

_FAILURES_SHOWN = 5


def summary_text(table: pd.DataFrame, sweep: Sweep) -> str:
    table = table[table["error"] != INTERRUPTED]
    if table.empty:
        return "No point was finished."
    header, rows, _ = shown_table(table, sweep, "{:,.0f}".format)
    lines = pd.DataFrame(list(rows), columns=list(header)).to_string(index=False).splitlines()
    if "synthetic" in table and table["synthetic"].any():
        lines.append("\nThese results rest on synthetic data.")
    lines += (f"Warning: {each}" for each in _warnings(sweep))
    return "\n".join(line.rstrip() for line in lines)


def shown_table(table: pd.DataFrame, sweep: Sweep, money: Money) -> TextTable:
    varied = table[sweep.grid.keys].map(str)
    figures = {
        heading: table[name].map(write, na_action="ignore").astype(object).fillna(ABSENT)
        for name, heading, write in _columns(table, sweep, money)
        if name in table
    }
    shown = pd.concat([varied, pd.DataFrame(figures | {"": _remarks(table)})], axis=1)
    return TextTable(list(shown.columns), shown.to_numpy().tolist())


def cautions_of(table: pd.DataFrame, sweep: Sweep) -> list[str]:
    failures = table["error"].dropna().head(_FAILURES_SHOWN)
    failed = [f"At {sweep.grid.described(at)}: {failures[at]}" for at in failures.index]
    return [*_warnings(sweep), *failed]


def _warnings(sweep: Sweep) -> list[str]:
    """Those that hold for every point."""
    return [] if sweep.simulate else list(part_year(sweep.sound_problem))


def _columns(
    table: pd.DataFrame, sweep: Sweep, money: Money
) -> Iterator[tuple[str, str, Callable[[float], str]]]:
    """Each column's name, its heading, and the function that writes its cells."""
    if sweep.is_pathway:
        yield from _pathway_columns(table, sweep, money)
        return
    for figure in figures_in(Place.SWEEP):
        # Without an ensemble there is no noise, and the totals say it all.
        if "difference" not in figure.key or "total_cost_difference_stderr_usd" in table:
            yield figure.key, figure.heading, partial(figure.cell, money=money)
    if sweep.simulate:
        return
    problem = sweep.sound_problem
    units = sweep_size_units(table)
    searched = {size.name for size in problem.sizes if size.optimize}
    for name in table.columns:
        group, _, size = name.partition(".")
        if (
            group == "capacity"
            and size in units
            and (size in searched or table[name].nunique() > 1)
        ):
            pattern = "{:,.0f}" if table[name].max() >= 100 else "{:.3g}"
            yield name, f"{size} {units[size]}", pattern.format
    settings = problem.settings
    if settings.search.tune_theta or settings.search.tune_policy:
        yield "theta", "theta", "{:.4g}".format
    for name in (f"{tech}.{key}" for tech in settings.tech for key in settings.tuned_policy(tech)):
        if f"policy.{name}" in table:
            yield f"policy.{name}", name, "{:.4g}".format


def _pathway_columns(
    table: pd.DataFrame, sweep: Sweep, money: Money
) -> Iterator[tuple[str, str, Callable[[float], str]]]:
    """The cost of the whole, and the last period's emissions and capacities."""
    yield "npv_usd", "Net present value $", money
    last = max(periods_of(sweep.scenario))
    yield f"years.{last}.co2_t", f"CO2 t in {last}", number
    for size in sweep.sound_problem.sizes:
        if size.optimize:
            yield f"years.{last}.capacity.{size.name}", f"{size.name} {size.unit}", number


def _remarks(table: pd.DataFrame) -> pd.Series[str]:
    """What a reader must not miss. The load counts as shed by the threshold of `reliability`."""
    lost_hours = table.filter(regex=r"^(years\.\d+\.)?reliability\.lost_load_hours_per_year$")
    status = table.reindex(columns=["search_status"])["search_status"]
    flags = pd.DataFrame(
        {
            "FAILED": table["error"].notna(),
            "load shed": (lost_hours > 0).any(axis=1),
            "limit missed": ~table.filter(regex=r"^(years\.\d+\.)?limits\.\w+\.met$").all(axis=1),
            "not converged": status == "max_evaluations",
        }
    )
    return pd.Series([", ".join(flags.columns[row]) for row in flags.to_numpy(bool)], table.index)

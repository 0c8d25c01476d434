"""The figures of each zone and link."""

from __future__ import annotations

from collections.abc import Mapping
from statistics import fmean
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from smart_invest._result.records import ZoneFigures
from smart_invest._result.reliability import mean_reliability, reliability
from smart_invest._scenario import LinkSpec
from smart_invest._types import Flags, Floats

if TYPE_CHECKING:
    from smart_invest._core import Hourly
    from smart_invest._scenario.arrays import Member, Point, Problem, Technology

_FULL = 1 - 1e-6


class LinkUse(NamedTuple):
    """Each is by technology, and 0 for one that is no link."""

    forward_mwh: Floats
    back_mwh: Floats
    hours_at_limit: Floats


def zone_figures(problem: Problem, member: Member, hourly: Hourly) -> dict[str, ZoneFigures]:
    rows = zip(
        problem.settings.zones,
        hourly["zone_load_mw"],
        hourly["zone_unserved_mw"],
        hourly["zone_price_usd_per_mwh"],
        strict=True,
    )
    figures: dict[str, ZoneFigures] = {
        name: {
            "load_mwh": float(load_mw.sum()),
            "unserved_mwh": float(unserved_mw.sum()),
            "mean_price_usd_per_mwh": float(price.mean()),
            "reliability": reliability(
                problem, member, {**hourly, "load_mw": load_mw, "unserved_mw": unserved_mw}
            ),
        }
        for name, load_mw, unserved_mw, price in rows
    }
    for name in problem.settings.non_electric_zones:
        figures[name]["electric"] = False
    return figures


def mean_zones(by_member: Mapping[Member, dict[str, ZoneFigures]]) -> dict[str, ZoneFigures]:
    def mean(name: str) -> ZoneFigures:
        each = {member: zones[name] for member, zones in by_member.items()}
        return next(iter(each.values())) | {
            "load_mwh": fmean(one["load_mwh"] for one in each.values()),
            "unserved_mwh": fmean(one["unserved_mwh"] for one in each.values()),
            "mean_price_usd_per_mwh": fmean(one["mean_price_usd_per_mwh"] for one in each.values()),
            "reliability": mean_reliability({m: one["reliability"] for m, one in each.items()}),
        }

    return {name: mean(name) for name in next(iter(by_member.values()))}


def revenue_usd(problem: Problem, hourly: Hourly) -> Floats:
    """By technology, at its own zone's price. A link sells at one end what it buys at the other."""
    # Not matrix products, whose rounding depends on the threads of the BLAS library.
    if not problem.settings.zones:
        usd: Floats = (hourly["output_mw"] * hourly["price_usd_per_mwh"]).sum(axis=1)
        return usd
    prices = dict(zip(problem.settings.zones, hourly["zone_price_usd_per_mwh"], strict=True))
    usd = np.zeros(len(problem.technologies))
    for index, tech in enumerate(problem.technologies):
        if isinstance(spec := tech.spec, LinkSpec):
            for sign, (start, end) in zip((1, -1), spec.ways, strict=False):
                taken_mw = (sign * hourly["flow_mw"][index]).clip(0)
                usd[index] += (taken_mw * (spec.efficiency * prices[end] - prices[start])).sum()
        else:
            usd[index] = (hourly["output_mw"][index] * prices[spec.places[0]]).sum()
    return usd


def is_full(
    link: Technology, point: Point, actuals: Mapping[str, Floats], flow_mw: Floats
) -> Flags:
    spec = link.spec
    assert isinstance(spec, LinkSpec)
    share = actuals[spec.profile] if spec.profile else 1
    return np.abs(flow_mw) >= _FULL * point[link.name] * spec.availability * share


def link_use(problem: Problem, point: Point, member: Member, hourly: Hourly) -> LinkUse:
    use = np.zeros((3, len(problem.technologies)))
    for index, tech in enumerate(problem.technologies):
        if tech.traits.joins and point[tech.name] > 0:
            flow_mw = hourly["flow_mw"][index]
            hours = is_full(tech, point, problem.data(member).actuals, flow_mw).sum()
            use[:, index] = flow_mw.clip(0).sum(), (-flow_mw).clip(0).sum(), hours
    return LinkUse(*use)

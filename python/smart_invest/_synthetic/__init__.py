"""Synthetic PJM-like weather years and fleet, from statistics fitted by the scripts in tools/."""

from smart_invest._synthetic._calendar import START
from smart_invest._synthetic._fleet import FUELS, fleet
from smart_invest._synthetic._weather import weather

__all__ = ["FUELS", "START", "fleet", "weather"]

"""Synthetic PJM-like weather years and fleet, from statistics fitted by the scripts in tools/."""

from smart_invest._data.synthetic.calendar import CLOCK, START
from smart_invest._data.synthetic.fleet_model import FUELS, fleet
from smart_invest._data.synthetic.weather_model import inflow, weather

__all__ = ["CLOCK", "FUELS", "START", "fleet", "inflow", "weather"]

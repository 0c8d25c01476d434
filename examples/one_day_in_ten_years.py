"""Size the synthetic system `modern` so that it loses load on one day in ten years.

    python one_day_in_ten_years.py [SAMPLES]

Each sample is a year of weather, forecasts and outages. The default of 50 takes some hours of
processor time, which every core shares. Stop it with Ctrl-C and it carries on from there next time.
"""

import sys

import smart_invest as si

FOLDER = "one-day-in-ten-years"

samples = int(sys.argv[1]) if len(sys.argv) > 1 else 50
scenario = si.load("modern").set({"limits.max_lost_load_days": 0.1})
best = si.optimize(scenario, samples=samples, checkpoint=FOLDER)
print(best)
best.save(FOLDER)

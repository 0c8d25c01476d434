"""Measures SMART-Invest on its synthetic data, and on the real cases in $SMART_INVEST_SHARED."""

import argparse
import json
import os
import time
from dataclasses import asdict
from pathlib import Path

from . import commands, growth, network, rolling_horizon, searches, solvers, workloads, zones
from .cases import datasets
from .machine import describe_machine
from .timing import DEFAULT, FULL, SMOKE

SECTIONS = {
    "solvers": solvers.compare_solvers,
    "plant": solvers.real_plant,
    "zones": solvers.three_zones,
    "more-zones": zones.growth,
    "network": network.year,
    "network-search": network.search,
    "pypsa": rolling_horizon.compare_pypsa,
    "threads": workloads.two_threads,
    "cyclic": workloads.cyclic_start,
    "search": workloads.whole_search,
    "gradients": searches.gradients,
    "hard-searches": searches.hard_searches,
    "pathway": searches.four_periods,
    "outages": workloads.outages,
    "ensemble": workloads.large_ensemble,
    "map": workloads.cost_map,
    "process": commands.whole_process,
    "growth": growth.measure_growth,
}
# These take the longest, so a default run gives them one set of data: the real one if present.
SLOW_SECTIONS = (
    "zones",
    "more-zones",
    "network",
    "network-search",
    "pypsa",
    "gradients",
    "hard-searches",
    "pathway",
    "outages",
    "ensemble",
    "growth",
)


def parse_arguments():
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, help="the sections to run")
    parser.add_argument("--data", choices=["synthetic", "real"], help="use only this data")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the rows here")
    effort = parser.add_mutually_exclusive_group()
    effort.add_argument("--full", action="store_true", help="run whole years; takes hours")
    effort.add_argument("--smoke", action="store_true", help="tiny sizes; the times mean nothing")
    arguments = parser.parse_args()

    shared = os.environ.get("SMART_INVEST_SHARED")
    if shared and not Path(shared, "cases").is_dir():
        parser.error(f"SMART_INVEST_SHARED is {shared}, which has no cases/: fix or unset it")
    if arguments.data == "real" and not shared:
        parser.error("--data real needs SMART_INVEST_SHARED set to the folder of the real cases")
    if arguments.json and not arguments.json.parent.is_dir():
        parser.error(f"--json: make the folder {arguments.json.parent} first")
    return arguments, [each for each in datasets(shared) if arguments.data in (None, each.name)]


def main():
    arguments, chosen = parse_arguments()
    effort = FULL if arguments.full else SMOKE if arguments.smoke else DEFAULT
    report = {"format_version": 1, "machine": describe_machine(), "effort": asdict(effort)}
    report["rows"] = []
    for name, value in report["machine"].items():
        print(f"{name}: {value}")

    started = time.perf_counter()
    for section in arguments.only or SECTIONS:
        for data in chosen[-1:] if section in SLOW_SECTIONS and not arguments.full else chosen:
            print(f"\n{section}, on {data.name} data", flush=True)
            for row in SECTIONS[section](data, effort):
                print(row, flush=True)
                labels = {"section": section, "data": data.name, "met": row.met}
                report["rows"].append(labels | asdict(row))
            if arguments.json:
                arguments.json.write_text(json.dumps(report, indent=2) + "\n", encoding="utf-8")
    print(f"\nThe benchmark took {time.perf_counter() - started:.0f} s.")


if __name__ == "__main__":
    main()

"""`smart-invest simulate`."""

import smart_invest as si
from smart_invest._cli import options
from smart_invest._cli.output import deliver, result_folder
from smart_invest._run.executors import connect


def simulate(
    source: options.Source = "pjm",
    changes: options.Changes = None,
    threads: options.Threads = None,
    solver: options.Solver = "auto",
    samples: options.Samples = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    as_json: options.Json = False,
    gradient: options.Gradient = False,
    capacity_credit: options.CapacityCredit = False,
    year: options.Year = None,
) -> None:
    """Run the given capacities, hour by hour."""
    scenario = options.load_scenario(source, changes, year)
    with result_folder(out):
        with connect(scheduler) as executor:
            result = si.simulate(
                scenario,
                threads=threads,
                solver=solver,
                samples=samples,
                executor=executor,
                gradient=gradient,
                capacity_credit=capacity_credit,
            )
        deliver(result, out, as_json=as_json)

"""Times one system of the growth section, in a process of its own so that its memory shows."""

import json
import pickle
import sys
from dataclasses import astuple
from pathlib import Path

from core_model.bridge import core_inputs, core_system
from smart_invest import _core

from .timing import best_of, extrapolate, seconds_of


def measure(system, solver, whole, effort):
    built = core_system(system)
    if not whole:
        return extrapolate(system, effort, lambda: _core.Stepper(built, solver))[0]
    inputs, options = core_inputs(system), _core.Options(solver=solver, split="none")
    return best_of(
        effort.repeats if solver == "auto" else 1,
        lambda: seconds_of(lambda: _core.evaluate(built, inputs, [built.point], options)),
    )


if __name__ == "__main__":
    print(json.dumps(astuple(measure(*pickle.loads(Path(sys.argv[1]).read_bytes())))))

"""Checking the invariants on a problem."""

import traceback

from audit.case import Case
from audit.invariants import INVARIANTS


def audit(seed, only=()):
    """By the name of each invariant that was checked, its violations. A crash is one too."""
    case, found = Case(seed), {}
    for invariant, share in INVARIANTS.items():
        name = invariant.__name__
        if (name in only or not only) and case.stream(name).random() < share:
            try:
                found[name] = list(invariant(case))
            except Exception as error:
                where = traceback.extract_tb(error.__traceback__)[-1]
                found[name] = [f"{error!r} in {where.name}, line {where.lineno}"]
    return found

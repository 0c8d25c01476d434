"""Checking the invariants on a problem."""

import traceback
from unittest.mock import patch

from audit.case import Case
from audit.invariants import INVARIANTS
from smart_invest import _core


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


def audit_on_sparse_lu(seed, only=()):
    """The same with the factorisation that `auto` keeps for larger systems."""
    options = _core.Options
    with patch.object(_core, "Options", lambda **keys: options(**keys | {"solver": "sparse"})):
        return audit(seed, only)

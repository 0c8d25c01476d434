"""`python -m audit`: prints the violations on many problems, and fails if there is any."""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from audit.invariants import INVARIANTS
from audit.run import audit, audit_on_sparse_lu


def main(arguments=None):
    names = [invariant.__name__ for invariant in INVARIANTS]
    parser = argparse.ArgumentParser(prog="python -m audit", description=__doc__)
    parser.add_argument("--problems", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--only", nargs="+", choices=names, default=(), metavar="INVARIANT")
    parser.add_argument("--sparse", action="store_true", help="force the sparse LU")
    options = parser.parse_args(arguments)

    began = time.perf_counter()
    seeds = range(options.first_seed, options.first_seed + options.problems)
    audit_one = partial(audit_on_sparse_lu if options.sparse else audit, only=options.only)
    if options.processes > 1:
        with ProcessPoolExecutor(options.processes) as pool:
            found = list(pool.map(audit_one, seeds))
    else:
        found = list(map(audit_one, seeds))

    count = 0
    for name in options.only or names:
        checked = {seed: by[name] for seed, by in zip(seeds, found, strict=True) if name in by}
        print(f"{name}: {sum(map(bool, checked.values()))} of {len(checked)} problems fail")
        for seed, violations in checked.items():
            count += len(violations)
            for violation in violations:
                print(f"  seed {seed}: {violation}")
    print(f"{count} violations in {len(seeds)} problems, {time.perf_counter() - began:.0f} s")
    return 1 if count else 0


if __name__ == "__main__":
    sys.exit(main())

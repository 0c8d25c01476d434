"""Variables on which the cost is a step function, so that a local method may see no slope."""

from smart_invest._search.methods.ledger import Evaluation, Ledger

METHOD = "grid"


def scan(ledger: Ledger, start: Evaluation) -> Evaluation:
    """Try each of the space's grids in turn, from the cheapest point so far."""
    best = start
    for positions, rows in ledger.space.grids:
        points = [best.x.copy() for _ in rows]
        for x, row in zip(points, rows, strict=True):
            x[positions] = row
        best = min([best, *ledger.evaluate(points, METHOD)], key=lambda seen: seen.cost)
        best.on_path = True
    return best

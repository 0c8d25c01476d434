"""Meeting constraints by their prices.

The search runs as if for a tax that both dispatch and investment see, and moves that tax until the
constraint is just met. At the optimum, dispatch pays for a tonne what investment pays to avoid one,
which is the constraint's multiplier.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from smart_invest._search.methods.cache import ROUNDING, Evaluation
from smart_invest._search.methods.descent import Descent
from smart_invest._search.methods.finish import exact_multipliers, finish
from smart_invest._search.methods.merit import Merit, Solution
from smart_invest._types import Floats

METHOD = "shadow-price"

_MOST_ROUNDS, _MOST_TRIALS = 25, 4
# In one round a multiplier may move by this factor from its estimate.
_REACH = 2.5
# No multiplier passes this many times the cost, for a constraint value of 1.
_MOST_MULTIPLIER = 1e4
# A price that has fallen to this share of the cost, for a constraint value of 1, counts as 0.
_LEAST_MULTIPLIER = 1e-4
# The methods aim this far inside each constraint, as they may end on either side of their aim.
_MARGIN = 3e-6
# A constraint is taken to be met exactly if its value is this near its threshold.
_ON_THRESHOLD = 2e-3


@dataclass(frozen=True)
class Steering:
    """How dispatch can be made to pay for each constraint. Its parameters are those prices."""

    amounts: Floats  # the tonnes or MWh that a constraint value of 1 stands for
    most: Floats  # the highest price; 0 where dispatch cannot respond
    markup: float  # a blend moves the price from 1 to this many times itself
    blends: dict[int, int]  # by constraint, the position of its blend among the variables


class _Trial(NamedTuple):
    price: float
    constraint: float
    mean_cost: float  # of each unit by which the constraint's value moved


class PriceSearch:
    """All prices are held as multipliers: in dollars for a constraint value of 1."""

    def __init__(
        self,
        descent: Descent,
        steering: Steering,
        start: Evaluation,
        thresholds: Floats,
        estimates: Floats | None = None,
    ) -> None:
        self._descent, self._cache, self._steering = descent, descent.cache, steering
        self._thresholds, self._start = thresholds, start
        self._is_on = np.isfinite(thresholds)
        self._size = 1 + np.abs(np.where(self._is_on, thresholds, 0))
        self._most_dispatch = steering.most * steering.amounts * self._is_on
        # Halving emissions, say, is guessed to cost a fifth more.
        self._unit = start.magnitude / self._size
        beyond = np.where(self._is_on, start.constraints - thresholds, 0).clip(0)
        guess = self._unit * np.where(beyond > 0, 0.05 + 0.3 * beyond / (1 + beyond), 0.05)
        known = guess if estimates is None else np.where(estimates > 0, estimates, guess)
        self._estimates = np.minimum(known, guess * 100) * self._is_on
        self._dispatch = np.array(start.parameters) * steering.amounts * steering.markup**0.5
        if not self._dispatch.any():
            self._dispatch = np.minimum(self._estimates * (beyond > 0), self._most_dispatch)
        self._enter_basin()

    def _enter_basin(self) -> None:
        """What was learnt of the prices in another basin, under another policy, may not hold."""
        self._basin, count = self._descent.basin, len(self._thresholds)
        # Dispatch prices that have been found too low, and too high.
        self._too_low, self._too_high = np.zeros(count), np.full(count, np.inf)
        # Prices that are worth keeping even where their constraint is slack.
        self._is_policy = np.zeros(count, dtype=bool)

    def run(self) -> Solution:
        x, cache, descent = self._start.x, self._cache, self._descent
        for first, later in ((descent.roughly, descent.roughly), (descent.widely, descent.fully)):
            for step in (first, *[later] * (_MOST_ROUNDS - 1)):
                merit = self.begin_round()
                end = step(x, merit)
                x = end.evaluation.x
                if not self.move_prices(end, merit):
                    break
            is_missed = merit.excess(end.evaluation.constraints) > _ON_THRESHOLD * self._size
            if (is_missed & (self._estimates >= _MOST_MULTIPLIER * self._unit)).any():
                break  # no price meets it from here, so there is nothing to refine
        self._begin_phase(self._dispatch)
        multipliers = exact_multipliers(cache, end, merit, descent.curvature)
        exact = replace(merit, low=0 * merit.low)
        best = finish(cache, end, exact, descent.curvature, self._thresholds)
        # A point that was passed on the way, under other prices, may be better still.
        other = min([best, *descent.history], key=lambda each: each.rank(self._thresholds))
        return Solution(other if other.beats(best, self._thresholds) else best, multipliers)

    def begin_round(self) -> Merit:
        """Puts dispatch under the present prices, and gives what to minimise under them."""
        self._begin_phase(self._dispatch)
        # Without a price in dispatch, nothing shows whether the constraint binds at all.
        is_priced = (self._dispatch > 0) & ~self._is_policy
        low = np.where(is_priced, np.minimum(self._estimates, self._dispatch) / _REACH, 0)
        return Merit(self._thresholds - _MARGIN * self._size, low, _REACH * self._estimates)

    def _begin_phase(self, dispatch: Floats) -> None:
        """The price lies in the middle of what its blend covers."""
        steering, cache = self._steering, self._cache
        prices = [float(f"{usd:.4g}") for usd in dispatch / steering.amounts / steering.markup**0.5]
        upper = cache.space.upper.copy()
        for constraint, position in steering.blends.items():
            upper[position] = prices[constraint] > 0
        cache.space = replace(cache.space, upper=upper)
        cache.begin_phase(tuple(prices), *cache.history)

    def move_prices(self, end: Solution, merit: Merit) -> bool:
        """False if they are right as they are."""
        if self._basin != self._descent.basin:
            self._enter_basin()
        here = end.evaluation
        excess = merit.excess(here.constraints) / self._size
        is_pressed = end.multipliers > 0.9 * merit.high
        needs_more = (excess > _ON_THRESHOLD) | (is_pressed & (excess > 2 * _MARGIN))
        needs_less = (excess < -_ON_THRESHOLD) & (merit.low > 0)
        most = _MOST_MULTIPLIER * self._unit
        needs_more &= self._estimates < most
        asked = np.where(needs_more, merit.high * _REACH, end.multipliers)
        asked = np.where(needs_less, merit.low / _REACH, asked)
        asked = np.where(asked < _LEAST_MULTIPLIER * self._unit, 0, asked)
        # A constraint that does not bind keeps its estimate, in case it comes to.
        self._estimates = np.where(asked > 0, asked, self._estimates)
        has_moved = bool((needs_more | needs_less).any())
        for index in np.flatnonzero(self._most_dispatch).tolist():
            is_off = bool(needs_more[index] or needs_less[index])
            has_moved |= self._move_dispatch(index, end, float(asked[index]), is_off=is_off)
        return has_moved

    def _move_dispatch(self, index: int, end: Solution, asked: float, *, is_off: bool) -> bool:
        """Move a price towards what investment asks for. It `is_off` if the threshold is missed."""
        here, now, markup = end.evaluation, self._dispatch[index], self._steering.markup
        if (trial := self._try_dispatch(index, end, asked, is_off=is_off)) is None:
            return False
        (self._too_low if trial.price > now else self._too_high)[index] = now
        low, high = self._too_low[index] * markup, self._too_high[index] / markup
        if low > high * markup**0.5:
            return False
        # If the threshold lies between the two, so may a jump. The mean cost is the jump's price.
        is_over = np.array([here.constraints[index], trial.constraint]) > self._thresholds[index]
        is_between = min(now, trial.price) <= trial.mean_cost <= max(now, trial.price)
        takes_mean = is_between and (is_over[0] != is_over[1] or not is_off)
        price = trial.mean_cost if takes_mean else trial.price
        self._dispatch[index] = min(max(price, low), high) if low <= high else np.sqrt(low * high)
        if is_off and takes_mean:
            self._estimates[index] = self._dispatch[index]
        return True

    def _try_dispatch(
        self, index: int, end: Solution, asked: float, *, is_off: bool
    ) -> _Trial | None:
        """A price that is better than the present one at the same capacities, if any is found.

        The one that is asked for may not be: a price also decides what is committed, and what
        storage keeps, and so how much load a forecast error sheds.
        """
        here, now, markup = end.evaluation, self._dispatch[index], self._steering.markup
        least = 2 * self._descent.effort.tolerance * here.magnitude
        prices, multipliers = self._dispatch.copy(), end.multipliers.copy()
        price = min(asked, self._most_dispatch[index])
        edge = self._too_high[index] if price > now else self._too_low[index]
        if edge and min(now, price) <= edge <= max(now, price):
            price = np.sqrt(now * edge) or edge / _REACH
        for _ in range(_MOST_TRIALS):
            if now / markup**0.5 <= price <= now * markup**0.5:
                break
            prices[index] = price
            if is_off:  # the multiplier is then known only to lie beyond this one
                multipliers[index] = (max if price > now else min)(price, end.multipliers[index])
            self._begin_phase(prices)
            [there] = self._cache.evaluate([here.x], METHOD)
            fall = here.constraints - there.constraints
            gain = here.cost - there.cost + float(multipliers @ fall)
            if gain >= -least:
                is_same = abs(fall[index]) <= ROUNDING
                mean_cost = price if is_same else multipliers[index] - gain / fall[index]
                trial = _Trial(price, there.constraints[index], mean_cost)
                return trial if is_off or gain > least else None
            price = np.sqrt(now * price) or max(now, price) / _REACH
        self._is_policy[index] |= is_off and asked < now
        return None

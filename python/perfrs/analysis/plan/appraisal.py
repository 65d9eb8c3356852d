"""What each offer is worth, and which of the chosen ones do not earn their price."""

import math
from collections.abc import Sequence
from typing import Any

from perfrs import _core
from perfrs._engine.run import Run
from perfrs._model.offers import Offer
from perfrs.upgrades import Upgrade

_EXACT_WORK = 2e8
"""For the exact gains of all offers beside one choice. Those that it does not reach are sampled."""
_DROPPED_SHARE = 0.5
"""The offers that are left out may gain this share of the tolerance between them, which is about
one standard error of the value. A proof needs some of the rest."""
_UNKNOWN = (math.nan, math.nan)


class Appraisal(Upgrade):
    """An offer with what it is worth. It equals its `upgrade`, and serves wherever that does.

    Attributes
    ----------
    upgrade : Upgrade
    chosen : bool
    gain_alone : float
        By how much it lowers the value if nothing else is bought.
    gain_at_margin : float
        The same for adding it to the plan, or for keeping it there.
    gain_alone_error, gain_at_margin_error : float
        Standard errors, which are 0 for exact gains. What time did not reach is NaN.
    """

    upgrade: Upgrade
    chosen: bool
    gain_alone: float
    gain_alone_error: float
    gain_at_margin: float
    gain_at_margin_error: float

    def __init__(
        self,
        upgrade: Upgrade,
        chosen: bool,
        alone: tuple[float, float] = _UNKNOWN,
        at_margin: tuple[float, float] = _UNKNOWN,
    ) -> None:
        vars(self).update(
            vars(upgrade),
            upgrade=upgrade,
            chosen=chosen,
            gain_alone=alone[0],
            gain_alone_error=alone[1],
            gain_at_margin=at_margin[0],
            gain_at_margin_error=at_margin[1],
        )

    def __repr__(self) -> str:
        gains = f"gain_alone={self.gain_alone:.4g}, gain_at_margin={self.gain_at_margin:.4g}"
        return f"Appraisal({self.upgrade!r}, chosen={self.chosen}, {gains})"


def bare(offer: Offer) -> Any:
    """The `Upgrade` itself, if the offer is a record from an earlier plan."""
    return offer.upgrade if isinstance(offer, Appraisal) else offer


def appraised(
    run: Run, planner: _core.Planner, offers: Sequence[Upgrade], best: list[int], is_exact: bool
) -> tuple[Appraisal, ...]:
    """With `is_exact`, no gain is sampled."""
    every, work = list(range(len(offers))), math.inf if is_exact else _EXACT_WORK
    at_margin = planner.appraise(run.workers, best, every, work)
    alone = planner.appraise(run.workers, [], every, work) if best else at_margin
    return tuple(Appraisal(offers[i], i in best, alone[i], at_margin[i]) for i in every)


def without_the_idle(
    run: Run, planner: _core.Planner, costs: Sequence[float], best: list[int]
) -> list[int]:
    """Leaves out offers, the poorest buys first, while what they gain is lost in the tolerance."""
    rtol = run.limits.tolerance
    allowed = _DROPPED_SHARE * rtol * planner.loss(run.workers, best) if best and rtol else 0.0
    gains = dict(zip(best, planner.appraise(run.workers, best, best, _EXACT_WORK), strict=True))
    small = [offer for offer in best if sum(gains[offer]) <= allowed]
    kept = best
    for offer in sorted(small, key=lambda each: gains[each][0] / (costs[each] or math.ulp(1))):
        # Two offers that stand in for each other both seem idle, until one of them is gone.
        gain, error = planner.appraise(run.workers, kept, [offer], _EXACT_WORK)[0]
        if gain + error <= allowed:
            kept, allowed = [each for each in kept if each != offer], allowed - max(gain, 0.0)
    return kept

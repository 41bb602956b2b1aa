"""The search for a ray: a trade that can be repeated without end, and so makes the objective unbounded.

At every order the worst period has a floor, so the weights can grow without limit only along a zero-cost trade that
never loses, which is an arbitrage in the sample. One linear programme over the recession cone of the limits finds it.
"""

import numpy as np

from fsdcore.constraints.linear import WeightBounds
from fsdcore.dominance import Array
from fsdcore.solvers.convex.conic import solve_conic
from fsdcore.solvers.convex.linear_programme import LinearProgramme
from fsdcore.solvers.model import Model, zero_sum_basis
from fsdcore.solvers.search import BaseSearch


def find_ray(search: BaseSearch) -> None:
    model, limits = search.model, search.model.convex_limits
    is_open = np.isinf(limits.lower).any() and np.isinf(limits.upper).any() and not limits.sale_caps
    if not is_open or not (model.objective.mean or model.objective.margin) or _every_trade_can_lose(model):
        return

    def pause() -> None:
        search.report("bound", 0, model.equal_weights())

    cone = limits.using(limits.the(WeightBounds).recession_cone(), *(one.recession_cone() for one in limits.linear))
    # Among trades that gain 1 on average, maximise the gain of the worst period.
    programme = LinearProgramme(cone, margins=(-np.inf, 1.0), budget=0.0)
    programme.add_rows(np.column_stack([model.returns, -np.ones(model.periods)]), np.zeros(model.periods))
    programme.add_rows(model.means[None], np.ones(1), np.ones(1))
    if model.risk_caps:  # Risk stays bounded only if the trade gains the same in every period.
        programme.add_rows(model.returns - model.means, np.zeros(model.periods), np.zeros(model.periods))
    programme.set_costs(model.for_margin().costs())
    if (safest := programme.solve(pause)) is None:
        return
    search.offer_ray(_without_dust(safest[:-1]))
    if model.objective.risk and safest[-1] > 0 and not (search.has_ray or model.risk_caps):
        programme.confine((0.0, 0.0))
        if (steadiest := solve_conic(model, programme, pause)) is not None:
            # A little of the safest trade covers the conic solver's rounding.
            search.offer_ray(_without_dust(steadiest.point[:-1] + 1e-5 * safest[:-1]))


def _every_trade_can_lose(model: Model) -> bool:
    """Try to rule out a ray cheaply, by alternating projections.

    If some positive probabilities for the periods give every trade a mean of zero, there is no arbitrage (Stiemke's
    lemma).
    """
    basis = np.linalg.qr(model.returns @ zero_sum_basis(model.assets))[0]
    odds = np.ones(model.periods)
    for _ in range(100):
        odds -= basis @ (odds @ basis)
        if odds.min() > 1e-3:
            return True
        odds = np.maximum(odds, 0.2)
    return False


def _without_dust(trade: Array) -> Array:
    return np.where(np.abs(trade) < 1e-14 * np.abs(trade).max(), 0.0, trade)

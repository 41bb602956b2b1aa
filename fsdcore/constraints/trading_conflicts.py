"""Detects turnover and discrete constraints that conflict with the others, and suggests a value tested to work."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from fsdcore.constraints.arrays import ROUNDING, Limits
from fsdcore.constraints.discrete import Cardinality, MinimumPosition, WeightStep
from fsdcore.constraints.kinds import share_text
from fsdcore.constraints.linear import TurnoverCap, WeightBounds
from fsdcore.constraints.milp import nearest_feasible, search_weights
from fsdcore.constraints.rounding import WeightRepair
from fsdcore.constraints.terms import Terms
from fsdcore.dominance import Array
from fsdcore.errors import InputError, list_names

USUAL_STEPS = (0.5, 0.25, 0.2, 0.1, 0.05, 0.04, 0.025, 0.02, 0.01, 0.005, 0.0025, 0.001, 0.0001)
FULL_TURNOVER = 2.0  # Selling the whole of a long-only portfolio and buying another trades twice the money.


def require_tradable(limits: Limits, terms: Terms, assets: pd.Index) -> None:
    """Raise an InputError if these constraints cannot be met. The linear ones must already be known to agree."""
    _require_fraction(limits, terms)
    _require_dividing_step(limits, terms)
    if limits.discrete:
        _require_discrete_feasibility(limits, terms, assets)
    if terms.max_turnover is not None:
        _require_enough_turnover(limits, terms, terms.max_turnover, assets)


def _require_discrete_feasibility(limits: Limits, terms: Terms, assets: pd.Index) -> None:
    found, proved = _search(limits.without(TurnoverCap))
    if found is not None:
        return
    none = "No weights that add up to 100%" if proved else "No weights were found that add up to 100% and"
    kept = "; ".join([*_describe_discrete(limits), *_describe_linear(limits, assets)])
    ways = ", or ".join(_with_turnover(way, changed, terms) for way, changed in _remedies(limits))
    raise InputError(f"{none} keep all these limits: {kept}. It would work to {ways}.")


def _require_dividing_step(limits: Limits, terms: Terms) -> None:
    if not (step := limits.step) or abs(round(1 / step) * step - 1) <= 10 * ROUNDING:
        return
    nearest = sorted(USUAL_STEPS, key=lambda usual: abs(math.log(usual / step)))
    fitting = list(islice((usual for usual in nearest if _is_feasible(limits.using(WeightStep(usual)))), 2))
    ways = [(f"use steps of {share_text(usual)}", limits.using(WeightStep(usual))) for usual in sorted(fitting)]
    if not ways and _is_feasible(stepless := limits.without(WeightStep)):
        ways = [("remove the step", stepless)]
    ways = ways or [(f"remove the step and {way}", changed) for way, changed in _remedies(limits.without(WeightStep))]
    raise InputError(
        f"A step of {share_text(step)} does not divide 100%, so no weights in such steps add up to it."
        f" It would work to {', or '.join(_with_turnover(way, changed, terms) for way, changed in ways)}."
    )


def _with_turnover(way: str, limits: Limits, terms: Terms) -> str:
    """Add to a remedy the turnover that it needs, if that exceeds the cap."""
    enough = None if terms.max_turnover is None else _turnover_needed(limits, terms.max_turnover)
    return way if enough is None else f"{way} and allow a turnover of {share_text(enough)}"


def _require_fraction(limits: Limits, terms: Terms) -> None:
    """Reject a cap on turnover so large that it was probably typed as a percentage."""
    cap, held = terms.max_turnover, {} if terms.current_weights is None else dict(terms.current_weights.items())
    most = max(FULL_TURNOVER, 1 + sum(map(abs, held.values())))
    if cap is not None and most + 0.01 < cap < math.inf and (limits.lower >= 0).all():
        raise InputError(
            f"max_turnover is {cap:g}, which is {share_text(cap)} of the money, and replacing everything is only"
            f" {share_text(round(most, 2))}. For {cap:g}%, give the fraction {cap / 100:g}."
        )


def _turnover_needed(limits: Limits, cap: float) -> float | None:
    """Return a cap on turnover that is enough, rounded up to 0.1%, or None if `cap` already is."""

    def lacking(weights: Array | None) -> float:
        return math.inf if weights is None else float(np.abs(weights - limits.current).sum() - limits.max_turnover)

    uncapped = limits.without(TurnoverCap)
    if lacking(WeightRepair(uncapped).rounded(limits.current)) <= 10 * ROUNDING:
        return None
    lack = min(lacking(nearest_feasible(uncapped, limits.current, gap=1e-9)), lacking(_feasible_weights(uncapped)))
    return None if lack <= 10 * ROUNDING else math.ceil((cap + lack) * 1e3 - 1e-8) / 1e3


def _require_enough_turnover(limits: Limits, terms: Terms, cap: float, assets: pd.Index) -> None:
    if (enough := _turnover_needed(limits, cap)) is None:
        return
    outside = terms.held_outside(assets)
    cash = 1 - limits.current.sum() - sum(outside.values())
    kept = [*_describe_discrete(limits), *_describe_linear(limits, assets)]
    if (limits.current < 0).any() and (limits.lower >= 0).all():
        kept.append("no short sales")
    needs = []
    if outside:
        needs.append(f"sell what is not among the assets ({list_names(outside)})")
    if cash > 1e-6:
        needs.append(f"invest the {share_text(round(cash, 6))} in cash")
    if kept:
        needs.append(f"reach the other limits ({'; '.join(kept)})")
    raise InputError(
        f"A turnover of at most {share_text(cap)} is too little to"
        f" {list_names(needs) if needs else 'make the weights add up to 100%'}."
        f" A cap of {share_text(enough)} would work."
    )


def _feasible_weights(limits: Limits) -> Array | None:
    return _search(limits)[0]


def _search(limits: Limits) -> tuple[Array | None, bool]:
    """Return weights that keep the constraints or None, and whether it was shown that there are none."""
    box = limits.relaxed
    if (box.lower > box.upper).any() or box.lower.sum() > 1 + ROUNDING:
        return None, True
    most = np.sort(np.maximum(box.upper, 0))[::-1][: int(min(limits.max_holdings, len(box.upper)))].sum()
    if min(most, box.upper.sum()) < 1 - ROUNDING:
        return None, True
    # Rounding is quick and usually succeeds. It can fail under group constraints, and the MILP then decides.
    nearby = WeightRepair(limits.using(box.the(WeightBounds)))
    rounded = nearby.rounded(np.zeros_like(box.lower))
    return search_weights(limits, np.zeros_like(box.lower), gap=1.0) if rounded is None else (rounded, False)


def _is_feasible(limits: Limits) -> bool:
    """Return whether some weights were found that satisfy the constraints, ignoring turnover."""
    return _feasible_weights(limits.without(TurnoverCap)) is not None


def _remedies(limits: Limits) -> list[tuple[str, Limits]]:
    """Return each remedy as a phrase, with the constraints that result from it."""
    bare = limits.without_discrete()
    return list(_single_remedies(limits)) or [(f"remove these: {list_names(_describe_discrete(limits))}", bare)]


def _single_remedies(limits: Limits) -> Iterator[tuple[str, Limits]]:
    """Yield the smallest change of each discrete constraint that resolves the conflict by itself."""
    if limits.caps_holdings and _is_feasible(limits.without(Cardinality)):
        too_few, enough = int(limits.max_holdings), len(limits.lower)
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            too_few, enough = (too_few, middle) if _is_feasible(limits.using(Cardinality(middle))) else (middle, enough)
        yield f"allow {enough} holdings", limits.using(Cardinality(enough))
    if limits.min_position and _is_feasible(limits.without(MinimumPosition)):
        fitting, too_large = 0, math.ceil(limits.min_position * 1e3)
        while too_large - fitting > 1:
            middle = (fitting + too_large) // 2
            works = _is_feasible(limits.using(MinimumPosition(middle / 1e3)))
            fitting, too_large = (middle, too_large) if works else (fitting, middle)
        yield (
            f"lower the smallest position to {share_text(fitting / 1e3)}",
            limits.using(MinimumPosition(fitting / 1e3)),
        )
    if limits.step and _is_feasible(limits.without(WeightStep)):
        finer = (step for step in USUAL_STEPS if step < limits.step)
        step = next((step for step in finer if _is_feasible(limits.using(WeightStep(step)))), 0.0)
        yield f"use steps of {share_text(step)}" if step else "remove the step", limits.using(WeightStep(step))
    count = min(limits.max_holdings, len(limits.lower), 1 // max(limits.smallest - ROUNDING, ROUNDING))
    even = float(limits.steps_up(np.array(math.ceil(1e3 / count - 1e-9) / 1e3)))
    if _is_feasible(roomier := limits.using(WeightBounds(limits.lower, np.maximum(limits.upper, even)))):
        yield f"allow {share_text(even)} in one asset", roomier


def _describe_discrete(limits: Limits) -> list[str]:
    phrases = []
    if limits.caps_holdings:
        noun = "holdings" if limits.max_holdings > 1 else "holding"
        phrases.append(f"at most {limits.max_holdings:g} {noun}")
    if limits.min_position:
        phrases.append(f"no position under {share_text(limits.min_position)}")
    if limits.step:
        phrases.append(f"steps of {share_text(limits.step)}")
    return phrases


def _describe_linear(limits: Limits, assets: pd.Index) -> list[str]:
    groups = pd.Index(limits.row_labels)
    parts = [f"at most {share_text(limits.max_short)} in short sales"] if limits.caps_shorts else []
    for word, names, shares in (
        ("least", assets, np.where(limits.lower == 0, np.inf, limits.lower)),
        ("most", assets, limits.upper),
        ("least", groups, limits.row_lower),
        ("most", groups, limits.row_upper),
    ):
        for share in np.unique(shares[np.isfinite(shares)])[:4]:
            named = names[shares == share]
            listed = f"each of {list_names(named)}" if len(named) > 1 else list_names(named)
            whom = "each asset" if named.equals(assets) else listed
            parts.append(f"at {word} {share_text(share)} in {whom}")
    return parts

"""The terms of a problem: every argument that sets its objective or a constraint, each declared once.

A field of `Terms` yields the keyword of `Problem`, the command's flag, the key in a saved file and the summary on
screen. A limit that is one number also gets its widget from it. The mathematics of each term is in objectives.py,
linear.py, discrete.py and risk.py.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import Any, Literal

import pandas as pd

from fsdcore.constraints.kinds import (
    ByName,
    Count,
    Deviation,
    Groups,
    Held,
    Kind,
    Members,
    Names,
    Number,
    OneOf,
    Portion,
    Share,
    ShareByName,
    WeightLimit,
)
from fsdcore.constraints.objectives import OBJECTIVE_TYPES
from fsdcore.errors import InputError
from fsdcore.orders import ORDERS, Order

MAX_RETURN = 1e6  # Beyond this, rounding errors would exceed the tolerance of the check.
INVESTORS = {order.number: order.label for order in ORDERS.values()}
OBJECTIVES = {keyword: kind.label for keyword, kind in OBJECTIVE_TYPES.items()}
TRADING_LIMITS = ("max_holdings", "min_position", "weight_step", "max_turnover")
RISK_CAPS = {"max_volatility": "volatility", "max_tracking_error": "tracking error"}


@dataclass(frozen=True)
class Term:
    """How one argument is validated, labelled and described."""

    kind: Kind
    label: str
    help: str
    phrase: str = ""
    """The wording in the summary of a question, with a place for the value."""
    part: Literal["goal", "limits"] = "limits"
    flag: str | None = None
    """The name of the command's flag, if it differs from the keyword."""


def _declared(default: Any, term: Term) -> Any:
    return field(default=default, metadata={"term": term})


@dataclass(frozen=True)
class Terms:
    """The terms as the user asked for them. They are not validated until a `Problem` is built from them."""

    order: int = _declared(
        1,
        Term(
            OneOf(INVESTORS),
            "Order of stochastic dominance",
            "First order (1) holds for every investor who prefers more to less. Second order (2) holds for those who"
            " are also risk-averse, and is easier to meet. Third order (3) is easier still, and holds for those who"
            " also prefer positive skewness.",
            part="goal",
        ),
    )
    objective: str = _declared(
        "max_return",
        Term(OneOf(OBJECTIVES), "Goal", "Which dominating portfolio is the best.", part="goal"),
    )
    risk_aversion: float | None = _declared(
        None,
        Term(
            Number("a number, 0 or more, such as 1", most=MAX_RETURN),
            "Risk aversion",
            "The objective is the mean return less this many times the volatility or the tracking error, both for one"
            " period. With tracking error, the multiple may be left out.",
            part="goal",
        ),
    )
    min_weight: WeightLimit = _declared(
        0.0,
        Term(
            ShareByName(unnamed=0.0),
            "Minimum weight",
            "The smallest share of the money in an asset. Below zero, it allows a short sale.",
            "at least {} in each asset",
        ),
    )
    max_weight: WeightLimit = _declared(
        None,
        Term(ShareByName(), "Maximum weight", "The largest share of the money in an asset.", "at most {} in one asset"),
    )
    margin: float = _declared(
        0.0,
        Term(
            Share("a return such as 0.001", -MAX_RETURN, MAX_RETURN, optional=False),
            "Required margin",
            "The portfolio must dominate the benchmark's returns plus this much. Below zero, it is a tolerance.",
            part="goal",
        ),
    )
    _: KW_ONLY
    max_short: float | None = _declared(
        None,
        Term(
            Share("a fraction, 0 or more, such as 0.3, or None"),
            "Maximum short sales",
            "The most that all short sales may add up to.",
            "short sales up to {}",
        ),
    )
    groups: Groups | None = _declared(
        None, Term(Members(), "Groups", "Assets whose total can be limited. Groups may overlap.", flag="group")
    )
    min_group_weight: WeightLimit = _declared(
        None,
        Term(
            ShareByName(by="group"),
            "Minimum group weight",
            "The smallest share of the money in a group.",
            "at least {} in each group",
        ),
    )
    max_group_weight: WeightLimit = _declared(
        None,
        Term(
            ShareByName(by="group"),
            "Maximum group weight",
            "The largest share of the money in a group.",
            "at most {} in one group",
        ),
    )
    max_holdings: int | None = _declared(
        None,
        Term(
            Count("a whole number, 1 or more, such as 10, or None", least=1),
            "Maximum holdings",
            "The largest number of assets that are held, or sold short.",
            "at most {} holdings",
        ),
    )
    min_position: float | None = _declared(
        None,
        Term(
            Portion("a fraction from 0 to 1, such as 0.02, or None", most=1),
            "Minimum position",
            "An asset gets at least this share of the money, or nothing.",
            "no position under {}",
        ),
    )
    weight_step: float | None = _declared(
        None,
        Term(
            Portion("a fraction from 0.000001 to 1, such as 0.01, or None", least=1e-6, most=1),
            "Step of the weights",
            "Every weight is a multiple of this. It must divide 100%.",
            "steps of {}",
        ),
    )
    current_weights: Mapping[Any, float] | pd.Series | None = _declared(
        None,
        Term(
            Held(),
            "Current weights",
            "The weights that you hold now. What is missing from 100% is cash. A holding outside the assets is sold.",
            flag="current",
        ),
    )
    max_turnover: float | None = _declared(
        None,
        Term(
            Share("a fraction, 0 or more, such as 0.5, or None"),
            "Maximum turnover",
            "The most that may be bought plus sold, from what you hold now. Replacing everything is 200%.",
            "turnover up to {}",
        ),
    )
    max_volatility: float | None = _declared(
        None,
        Term(
            Deviation("a standard deviation for one period, 0 or more, such as 0.01, or None"),
            "Maximum volatility",
            "The most that the returns may swing: their standard deviation.",
            "volatility up to {}",
        ),
    )
    max_tracking_error: float | None = _declared(
        None,
        Term(
            Deviation("a standard deviation for one period, 0 or more, such as 0.003, or None"),
            "Maximum tracking error",
            "The most that the returns may stray from the benchmark's: the standard deviation of the difference.",
            "tracking error up to {}",
        ),
    )

    @property
    def dominance(self) -> Order:
        return ORDERS[self.order]

    @property
    def trading_limits(self) -> list[str]:
        """The keywords of the trading limits that are set."""
        return [keyword for keyword in TRADING_LIMITS if getattr(self, keyword) is not None]

    @property
    def risk_caps(self) -> list[str]:
        """The keywords of the caps on risk that are set."""
        return [keyword for keyword in RISK_CAPS if getattr(self, keyword) not in (None, math.inf)]

    @property
    def in_effect(self) -> "Terms":
        """The terms without the current weights, unless a cap on turnover makes those matter."""
        terms = Terms(**self.keywords)
        return replace(terms, current_weights=None) if self.max_turnover is None else terms

    def held_outside(self, assets: Collection[Any]) -> dict[Any, float]:
        """Return the current holdings that are not among these assets, and so must be sold."""
        held = {} if self.current_weights is None else dict(self.current_weights.items())
        return {name: weight for name, weight in held.items() if weight and name not in assets}

    @property
    def keywords(self) -> dict[str, Any]:
        """The terms as keyword arguments for `Problem`."""
        return {keyword: getattr(self, keyword) for keyword in TERMS}

    def checked(self, assets: Collection[Any]) -> dict[str, Any]:
        """Return validated copies of the keyword arguments. Conflicts between constraints are found later."""
        names = Names(assets, list(self.groups.keys()) if isinstance(self.groups, Mapping | pd.Series) else [])
        copies = {
            keyword: TERMS[keyword].kind.checked(keyword, value, names) for keyword, value in self.keywords.items()
        }
        OBJECTIVE_TYPES[self.objective].require_usable(self.risk_aversion)
        if self.max_turnover is not None and self.current_weights is None:
            raise InputError(
                "A cap on turnover (max_turnover) needs the weights that you hold now (current_weights), such as"
                " A=0.6,B=0.4. Give them, or remove the cap."
            )
        return copies

    def without(self, assets: Collection[str]) -> "Terms":
        """Return the terms without any limit or group membership of these assets."""
        return Terms(
            **{keyword: TERMS[keyword].kind.without(value, assets) for keyword, value in self.keywords.items()}
        )

    @property
    def limited_groups(self) -> list[str]:
        sides = ByName.of(self.min_group_weight), ByName.of(self.max_group_weight)
        return [name for name in self.groups or () if any(side[name] is not None for side in sides)]


TERMS: dict[str, Term] = {one.name: one.metadata["term"] for one in fields(Terms)}
DEFAULTS = Terms()

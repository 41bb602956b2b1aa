"""Validate constraints in the dashboard's labels and percentages. `Problem` does so in keywords and fractions."""

from fsdcore.constraints.editing import short_sales
from fsdcore.constraints.kinds import share_text
from fsdcore.constraints.terms import TERMS, Terms
from fsdcore.errors import InputError
from fsdcore.solvers.options import SearchOptions

# Each keyword has its least value, its greatest value and the remedy that the message offers.
_RANGES = {
    "max_holdings": (1, float("inf"), "Give 1 or more, such as 10"),
    "min_position": (0, 1, "Give from 0% to 100%, such as 2%"),
    "weight_step": (1e-6, 1, "Give a step above 0% that divides 100%, such as 1%"),
    "max_turnover": (0, float("inf"), "Give 0% or more, such as 50%"),
    "max_short": (0, float("inf"), "Give 0% or more, such as 30%"),
}


def require_in_range(terms: Terms, search: SearchOptions) -> None:
    """Raise InputError for a constraint that is out of range, or that the chosen search method does not support."""
    for keyword, (least, most, remedy) in _RANGES.items():
        if (value := getattr(terms, keyword)) is not None and not least <= value <= most:
            term = TERMS[keyword]
            raise InputError(f"“{term.label}” is {term.kind.describe(value)}. {remedy}, or leave it empty.")
    for keyword in terms.risk_caps:
        if getattr(terms, keyword) < 0:
            raise InputError(f"“{TERMS[keyword].label}” is below zero. Give more than 0%, or leave it empty.")
    if search.method == "paper" and (beyond := [*terms.trading_limits, *terms.risk_caps]):
        labels = ", ".join(f"“{TERMS[keyword].label}”" for keyword in beyond)
        raise InputError(f"The paper's method cannot keep {labels}. Choose the automatic method, or clear the limit.")
    if (cap := terms.max_turnover) is None:
        return
    told = f"“{TERMS['max_turnover'].label}” is {share_text(cap)}"
    if terms.current_weights is None:
        raise InputError(f"{told}, but there is nothing to trade from. Start from your portfolio, or leave it empty.")
    # Without short sales, turnover cannot exceed selling every holding and buying a whole new portfolio.
    most = max(2, 1 + sum(abs(weight) for _, weight in terms.current_weights.items()))
    if cap > most + 0.01 and short_sales(terms) == "none":
        raise InputError(
            f"{told}, and replacing everything is only {share_text(round(most, 2))}. Give less, such as 50%, or leave"
            " it empty."
        )

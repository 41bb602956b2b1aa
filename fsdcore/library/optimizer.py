"""A scikit-learn estimator for use with skfolio. This is the only file of the library that imports skfolio."""

import inspect
from collections.abc import Collection, Mapping
from typing import Any, Self

import pandas as pd
from numpy.typing import ArrayLike
from skfolio.exceptions import OptimizationError
from skfolio.optimization import BaseOptimization
from sklearn.utils.validation import validate_data

from fsdcore.constraints.terms import DEFAULTS, TERMS
from fsdcore.errors import InputError, list_names
from fsdcore.library.notifications import warn
from fsdcore.library.tables import plausibility_warnings, with_benchmark
from fsdcore.plausibility import loose_cap_warnings
from fsdcore.problem import Problem
from fsdcore.solvers.options import SearchOptions
from fsdcore.solvers.pipeline import solve

_SEARCH = SearchOptions().keywords
_SKFOLIO = {"portfolio_params": None, "fallback": None, "previous_weights": None, "raise_on_failure": True}
_PARAMETERS = DEFAULTS.keywords | _SEARCH | _SKFOLIO
_MATCHED_BY_POSITION = (
    "X has no column names, so the turnover is measured by matching previous_weights to its columns by position. After"
    ' a pre-selection step that is wrong: give the step set_output(transform="pandas"), and X as a DataFrame.'
)


class DominanceOptimizer(BaseOptimization):  # type: ignore[misc]
    """A skfolio optimiser. `fit(X, y)` finds the best portfolio of `X` that dominates the benchmark `y`.

    Its keywords are the objective and the constraints of `Problem`; `method`, `effort`, `seed` and `max_iterations` of
    `solve`; and skfolio's `portfolio_params`, `fallback`, `previous_weights` and `raise_on_failure`.

    When nothing dominates, `fit` tries the `fallback` and then raises skfolio's `OptimizationError`. With
    `raise_on_failure=False` it warns, and `predict` gives a `FailedPortfolio`.

    `max_turnover` caps the sum of all trades, whereas skfolio's own caps each trade. It is measured from
    `previous_weights`, which a walk-forward test passes on, or else from `current_weights`. Without either, it does
    not apply.

    A pre-selection step may leave assets out of `X`. Holdings of those assets count as sold, and limits that name them
    are ignored with a warning. Both need the assets' names, so the step must have `set_output(transform="pandas")`.

    Attributes:
        weights_: An array with one weight for each column of `X`.
        result_: The `Result` of the search, whatever its status.

    Example:
        >>> from skfolio.model_selection import WalkForward, cross_val_predict
        >>> from fsdcore import DominanceOptimizer, sample
        >>> table = sample("us").tail(512)
        >>> X, y = table.drop(columns="SP500"), table["SP500"]
        >>> model = DominanceOptimizer(order=2, max_weight=0.25)
        >>> len(cross_val_predict(model, X, y, cv=WalkForward(train_size=260, test_size=63)))
        4
    """

    def __init__(self, **terms: Any) -> None:
        if unknown := terms.keys() - _PARAMETERS.keys():
            raise TypeError(f"DominanceOptimizer got an unexpected keyword argument {min(unknown)!r}")
        super().__init__()
        self.__dict__.update(_PARAMETERS | terms)

    # scikit-learn reads an estimator's parameters from here.
    __init__.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD),
            *(
                inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=one)
                for name, one in _PARAMETERS.items()
            ),
        ]
    )

    def fit(self, X: pd.DataFrame | ArrayLike, y: pd.Series | ArrayLike | None = None) -> Self:
        """Fit on the assets' simple returns `X`, of shape (periods, assets), and the benchmark's `y`, (periods,)."""
        for earlier in ("weights_", "result_"):
            self.__dict__.pop(earlier, None)
        if y is None:
            raise InputError("DominanceOptimizer needs the benchmark's returns: call fit(X, y).")
        table = with_benchmark(X, y)
        validate_data(self, X, skip_check_array=True)
        returns, terms = table.iloc[:, :-1], {keyword: getattr(self, keyword) for keyword in TERMS}
        named = isinstance(X, pd.DataFrame)
        terms, notes = _without_absent(terms, returns.columns) if named else (terms, [])
        if terms["max_turnover"] is not None:
            if (previous := self._previous_holdings(returns.columns, named)) is not None:
                terms["current_weights"] = previous
                notes += [] if named else [_MATCHED_BY_POSITION]
            elif terms["current_weights"] is None:
                terms["max_turnover"] = None
        held = dict(given.items()) if isinstance(given := terms["current_weights"], Mapping | pd.Series) else {}
        if named and held and not any(name in returns.columns for name in held):
            # The selection may have kept none of the holdings, which `Problem` would take for a spelling mistake.
            terms["current_weights"] = held | {returns.columns[0]: 0.0}
            notes.append("None of the current holdings is a column of X, so all of them count as sold.")
        problem = Problem(returns, table.iloc[:, -1], **terms)
        warn(notes, [*plausibility_warnings(table), *loose_cap_warnings(problem, problem.returns, problem.benchmark)])
        self.result_ = solve(problem, **{keyword: getattr(self, keyword) for keyword in _SEARCH})
        if self.result_.weights is None:
            raise OptimizationError(self.result_.message)
        self.weights_ = self.result_.weights.to_numpy(copy=True)
        return self

    def _previous_holdings(self, assets: pd.Index, named: bool) -> dict[Any, float] | None:
        """Return `previous_weights` by name, including the assets that are not in `X`, or None if nothing is held."""
        previous = self.previous_weights
        if named and isinstance(previous, Mapping | pd.Series):
            by_text = {str(asset): asset for asset in assets}
            held = {by_text.get(str(name), name): weight for name, weight in previous.items()}
        else:
            try:
                held = dict(zip(assets, self._clean_previous_weights(len(assets)), strict=True))
            except ValueError as error:
                raise InputError(
                    f"The turnover cannot be measured, because previous_weights do not match the {len(assets)} columns"
                    " of X. Give them by name, and give X as a DataFrame. A pre-selection step keeps the names with"
                    ' set_output(transform="pandas").'
                ) from error
        return held if any(held.values()) else None


def _without_absent(terms: dict[str, Any], assets: pd.Index) -> tuple[dict[str, Any], list[str]]:
    """Remove the assets that are not in `X` from the limits, and any group that this leaves empty. Add a note if so."""
    terms, absent, notes = dict(terms), [], []

    def entries(keyword: str) -> list[tuple[Any, Any]]:
        return list(value.items()) if isinstance(value := terms[keyword], Mapping | pd.Series) else []

    def remove(keyword: str, names: list[Any]) -> None:
        if names and entries(keyword):
            terms[keyword] = {name: value for name, value in entries(keyword) if name not in names}

    for keyword in (keyword for keyword, term in TERMS.items() if term.kind.by == "asset"):
        absent += [name for name, _ in entries(keyword) if name not in assets]
        remove(keyword, absent)
    groups = entries("groups")
    # `Problem` explains groups of any other form.
    if groups and all(isinstance(members, Collection) and not isinstance(members, str) for _, members in groups):
        absent += [name for _, members in groups for name in members if name not in assets]
        terms["groups"] = {group: [name for name in members if name in assets] for group, members in groups}
        if emptied := [group for group, members in groups if len(members) and not terms["groups"][group]]:
            for keyword in ("groups", *(keyword for keyword, term in TERMS.items() if term.kind.by == "group")):
                remove(keyword, emptied)
            if not terms["groups"]:
                terms |= dict.fromkeys(("groups", "min_group_weight", "max_group_weight"))
            notes.append(f"These groups have no asset in X, so their limits are ignored: {list_names(emptied)}.")
    if absent:
        names = list_names(list(dict.fromkeys(absent)))
        notes.insert(0, f"These assets are not columns of X, so they get no weight whatever the limits say: {names}.")
    return terms, notes

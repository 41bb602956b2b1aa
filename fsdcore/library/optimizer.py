"""A scikit-learn estimator for use with skfolio. This is the only file of the library that imports skfolio."""

import inspect
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from skfolio.exceptions import OptimizationError
from skfolio.optimization import BaseOptimization
from sklearn.utils.validation import validate_data

from fsdcore.constraints.terms import DEFAULTS, TERMS
from fsdcore.errors import InputError
from fsdcore.library.notifications import warn
from fsdcore.library.tables import plausibility_warnings, with_benchmark
from fsdcore.plausibility import loose_cap_warnings
from fsdcore.problem import Problem
from fsdcore.solvers.options import SearchOptions
from fsdcore.solvers.pipeline import solve

_SEARCH = SearchOptions().keywords
_SKFOLIO = {"portfolio_params": None, "fallback": None, "previous_weights": None, "raise_on_failure": True}
_PARAMETERS = DEFAULTS.keywords | _SEARCH | _SKFOLIO


class DominanceOptimizer(BaseOptimization):  # type: ignore[misc]
    """A skfolio optimiser. `fit(X, y)` finds the best portfolio of `X` that dominates the benchmark `y`.

    Its keywords are the objective and the constraints of `Problem`; `method`, `effort`, `seed` and `max_iterations` of
    `solve`; and skfolio's `portfolio_params`, `fallback`, `previous_weights` and `raise_on_failure`.

    When nothing dominates, `fit` tries the `fallback` and then raises skfolio's `OptimizationError`. With
    `raise_on_failure=False` it warns, and `predict` gives a `FailedPortfolio`.

    `max_turnover` caps the sum of all trades, whereas skfolio's own caps each trade. It is measured from
    `previous_weights`, which a walk-forward test passes on, or else from `current_weights`. Without either, it does
    not apply.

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
        if terms["max_turnover"] is not None:
            previous = self._clean_previous_weights(returns.shape[1])
            if np.any(previous):
                terms["current_weights"] = pd.Series(previous, returns.columns)
            elif terms["current_weights"] is None:
                terms["max_turnover"] = None
        problem = Problem(returns, table.iloc[:, -1], **terms)
        warn((), [*plausibility_warnings(table), *loose_cap_warnings(problem, problem.returns, problem.benchmark)])
        self.result_ = solve(problem, **{keyword: getattr(self, keyword) for keyword in _SEARCH})
        if self.result_.weights is None:
            raise OptimizationError(self.result_.message)
        self.weights_ = self.result_.weights.to_numpy(copy=True)
        return self

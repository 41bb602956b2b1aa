"""The options of `solve` that can affect its answer, and so are saved with a question."""

from dataclasses import asdict, dataclass
from numbers import Integral
from typing import Any

from fsdcore.constraints.objectives import OBJECTIVE_TYPES
from fsdcore.constraints.terms import Terms
from fsdcore.errors import InputError, list_names
from fsdcore.orders import FIRST, SECOND

METHODS = {"auto": "Automatic", "paper": "The paper's"}
PAPER_ORDERS = (FIRST, SECOND)
_MARGIN_OBJECTIVES = [keyword for keyword, kind in OBJECTIVE_TYPES.items() if kind.margin]
EFFORT_NAMES = {"quick": "Quick", "normal": "Normal", "thorough": "Thorough"}


@dataclass(frozen=True)
class SearchOptions:
    method: str = "auto"
    effort: str = "normal"
    seed: int = 0
    max_iterations: int | None = None

    @property
    def keywords(self) -> dict[str, Any]:
        """The options as keyword arguments for `solve`."""
        return asdict(self)

    @property
    def in_effect(self) -> "SearchOptions":
        """The options with those that the method ignores reset to their defaults."""
        return SearchOptions("paper", max_iterations=self.max_iterations) if self.method == "paper" else self

    def require_usable(self, objective: str) -> None:
        """Raise InputError if an option is invalid, or if the method does not cover the objective."""
        if self.method not in tuple(METHODS):
            raise InputError(f"method must be 'auto' or 'paper', not {self.method!r}.")
        if self.effort not in tuple(EFFORT_NAMES):
            raise InputError(f"effort must be 'quick', 'normal' or 'thorough', not {self.effort!r}.")
        if not _is_whole(self.seed, least=0):
            raise InputError(f"The seed must be a whole number, 0 or more, not {self.seed!r}.")
        if self.max_iterations is not None and self.method != "paper":
            raise InputError("A number of iterations applies to the method 'paper' only. Set the effort instead.")
        if self.max_iterations is not None and not _is_whole(self.max_iterations, least=1):
            raise InputError(f"The iterations must be a whole number, 1 or more, not {self.max_iterations!r}.")
        if self.method == "paper" and objective in _MARGIN_OBJECTIVES:
            raise InputError("The paper's method does not cover the largest margin. Use the automatic method.")

    def require_covering(self, terms: Terms) -> None:
        """Do as `require_usable` does, and also refuse an order or a constraint that the method lacks."""
        self.require_usable(terms.objective)
        if self.method == "paper" and terms.dominance not in PAPER_ORDERS:
            raise InputError(f"The paper's method does not cover {terms.dominance.name}. Use the automatic method.")
        if self.method == "paper" and terms.risk_caps:
            raise InputError(
                f"The paper's method does not cover caps on risk ({list_names(terms.risk_caps)})."
                " Use the automatic method."
            )
        if self.method == "paper" and terms.trading_limits:
            raise InputError(
                "The paper's method does not cover limits on holdings, positions, steps or turnover"
                f" ({list_names(terms.trading_limits)}). Use the automatic method."
            )


def _is_whole(value: object, least: int) -> bool:
    return isinstance(value, Integral) and int(value) >= least

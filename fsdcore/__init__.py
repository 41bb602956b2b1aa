"""Find the highest-return portfolio that stochastically dominates a benchmark.

The names in `__all__` are the public interface. Submodules are internal, except that `DataWarning` may also be imported
from `fsdcore.plausibility`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fsdcore.notebook import set_renderer as _set_renderer
from fsdcore.version import __version__ as __version__

if TYPE_CHECKING:
    from fsdcore.errors import InputError
    from fsdcore.library.backtest import backtest
    from fsdcore.library.dominance import compare, judge
    from fsdcore.library.holding import buy_and_hold
    from fsdcore.library.loading import fetch, read, sample
    from fsdcore.library.optimizer import DominanceOptimizer
    from fsdcore.library.output import plot, report, summary
    from fsdcore.library.solve import solve
    from fsdcore.plausibility import DataWarning
    from fsdcore.problem import Problem
    from fsdcore.result import Portfolio, Progress, Result, Status

__all__ = [
    "DataWarning",
    "DominanceOptimizer",
    "InputError",
    "Portfolio",
    "Problem",
    "Progress",
    "Result",
    "Status",
    "backtest",
    "buy_and_hold",
    "compare",
    "fetch",
    "judge",
    "plot",
    "read",
    "report",
    "sample",
    "solve",
    "summary",
]
_HOMES = {
    "errors": ["InputError"],
    "plausibility": ["DataWarning"],
    "problem": ["Problem"],
    "result": ["Portfolio", "Progress", "Result", "Status"],
    "library.backtest": ["backtest"],
    "library.dominance": ["compare", "judge"],
    "library.holding": ["buy_and_hold"],
    "library.loading": ["fetch", "read", "sample"],
    "library.optimizer": ["DominanceOptimizer"],
    "library.output": ["plot", "report", "summary"],
    "library.solve": ["solve"],
}


def __getattr__(name: str) -> object:
    """Import each public name on first use, so that the command can handle Ctrl-C before the slow imports."""
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"fsdcore.{home}"), name)
    raise AttributeError(f"module 'fsdcore' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _render_html(result: Any) -> str:
    from fsdcore.library.output import as_html  # This import is slow, and only a notebook needs it.

    return as_html(result)


_set_renderer(_render_html)

"""Find the highest-return portfolio that stochastically dominates a benchmark.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.result import Portfolio, Progress, Result, Status
from fsdcore.solvers.pipeline import solve

__all__ = ["InputError", "Portfolio", "Problem", "Progress", "Result", "Status", "solve"]

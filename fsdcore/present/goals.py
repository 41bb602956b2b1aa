"""The words for each objective."""

from dataclasses import dataclass

from fsdcore.problem import Problem


@dataclass(frozen=True)
class Goal:
    title: str
    quantity: str
    better: str
    """Completes "no dominating portfolio ..."."""
    beyond: str
    """The same, before a limit."""
    maximised: bool = True


GOALS = {
    "max_return": Goal("Most return", "mean return", "earns more", "earns over"),
    "min_volatility": Goal("Least volatility", "volatility", "is steadier", "has a volatility under", maximised=False),
    "mean_volatility": Goal("Return less a multiple of volatility", "score", "scores higher", "scores over"),
    "max_margin": Goal("Largest lead at every rank", "smallest lead", "has a larger one", "has one over"),
}


def benchmark_value(problem: Problem) -> float:
    """What the benchmark itself scores on the problem's objective."""
    mean, volatility = float(problem.benchmark.mean()), float(problem.benchmark.std())
    values = {"min_volatility": volatility, "max_margin": 0.0}
    return values.get(problem.objective, mean - (problem.risk_aversion or 0) * volatility)

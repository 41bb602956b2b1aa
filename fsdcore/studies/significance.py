"""Bootstrap tests of stochastic dominance between two paired series of returns, each of shape (T,).

Let F and G be the empirical CDFs of the portfolio and the benchmark. The null hypothesis is that the portfolio
dominates, and the Kolmogorov-Smirnov statistics are

    first order:    √T max_x (F(x) - G(x))
    second order:   √T max_x ∫ (F(u) - G(u)) du,   integrated up to x.

Exchanging F and G tests the reverse claim. The null distribution comes from a recentred circular block bootstrap of the
pairs, which keeps the dependence between the series and over time. Failing to reject does not confirm dominance.
docs/reference/speed.md gives the measured size and power.

References:
    Linton, Maasoumi and Whang (2005), "Consistent testing for stochastic dominance under general sampling schemes",
    Review of Economic Studies 72(3).
    Leshno and Levy (2002), "Preferred by 'all' and preferred by 'most' decision makers: almost stochastic dominance",
    Management Science 48(8).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fsdcore import dominance
from fsdcore.check import TOLERANCE
from fsdcore.dominance import Array
from fsdcore.orders import FIRST, ORDERS

RESAMPLES = 999  # With the sample itself there are 1,000, so p-values are multiples of 0.001.
LEVEL = 0.05  # The significance level.
MIN_PERIODS = 60  # Below this the test rejects far too often.
_CELLS = 1_000_000  # Resamples times periods in one batch, which limits memory.


@dataclass(frozen=True)
class DominanceTest:
    order: int
    forward: bool
    """True if the null hypothesis is that the portfolio dominates the benchmark, and False for the reverse."""
    statistic: float
    p_value: float

    @property
    def rejected(self) -> bool:
        return self.p_value <= LEVEL


@dataclass(frozen=True)
class Evidence:
    periods: int
    dominates: bool
    """Whether the portfolio dominates at first order in this sample."""
    wrong_share: float | None
    """The epsilon of Leshno and Levy's almost dominance. None if the two distributions are the same."""
    tests: tuple[DominanceTest, ...]
    """Empty if there are too few periods."""

    def refutes(self, order: int, *, forward: bool) -> bool:
        """First-order dominance implies second-order, so rejecting the second refutes the first too."""
        return any(test.rejected for test in self.tests if test.forward == forward and test.order >= order)


def dominance_evidence(portfolio: Array, benchmark: Array) -> Evidence:
    differ = np.abs(dominance.rank_gaps(portfolio, benchmark)).mean() > TOLERANCE
    return Evidence(
        periods=len(benchmark),
        dominates=FIRST.margin(portfolio, benchmark) >= -TOLERANCE,
        wrong_share=dominance.almost_dominance_epsilon(portfolio, benchmark, TOLERANCE) if differ else None,
        tests=dominance_tests(portfolio, benchmark) if len(benchmark) >= MIN_PERIODS else (),
    )


def block_length(periods: int) -> int:
    """Return 1.5 T^(1/3), but at most T/4. The cube root is the usual rate for a block bootstrap."""
    return min(round(1.5 * periods ** (1 / 3)), max(periods // 4, 1))


def block_resamples(periods: int, resamples: int, seed: int) -> Iterator[np.ndarray]:
    """Yield row numbers from the circular block bootstrap, in batches of shape (resamples in the batch, T)."""
    rng, length = np.random.default_rng(seed), block_length(periods)
    starts = rng.integers(periods, size=(resamples, -(-periods // length), 1))
    for batch in np.array_split(starts, resamples * periods // _CELLS + 1):
        yield (batch + np.arange(length)).reshape(len(batch), -1)[:, :periods] % periods


def dominance_tests(
    portfolio: Array, benchmark: Array, *, resamples: int = RESAMPLES, seed: int = 0
) -> tuple[DominanceTest, ...]:
    """Test the four null hypotheses: dominance at first and at second order, in each direction."""
    periods = len(benchmark)
    pooled = np.concatenate([portfolio, benchmark]).round(12)  # Rounding errors are no difference.
    ascending = pooled.argsort()
    signs, period_of = np.where(ascending < periods, 1.0, -1.0) / periods, ascending % periods
    # Both differences change course only at the data, so their extremes are there. Ties count together.
    last = np.append(np.diff(pooled[ascending]) > 0, True)
    widths = np.diff(pooled[ascending][last])

    def extremes(weights: Array) -> Array:
        first = (weights[:, period_of] * signs).cumsum(axis=1)[:, last]
        second = (first[:, :-1] * widths).cumsum(axis=1)
        sides = [side.max(axis=1, initial=0) for curve in (first, second) for side in (curve, -curve)]
        return np.sqrt(periods) * np.column_stack(sides)

    observed, as_large = extremes(np.ones((1, periods)))[0], np.zeros(4)
    widening = (1 - block_length(periods) / periods) ** -0.5  # Recentred blocks vary too little, by this factor.
    for batch in block_resamples(periods, resamples, seed):
        offsets = periods * np.arange(len(batch))[:, None]
        counts = np.bincount((batch + offsets).ravel(), minlength=batch.size).reshape(batch.shape)
        as_large += (extremes((counts - 1.0) * widening) >= observed - 1e-12).sum(axis=0)
    claims = ((1, True), (1, False), (2, True), (2, False))
    p_values = (1 + as_large) / (1 + resamples)
    return tuple(DominanceTest(*claim, float(observed[at]), float(p_values[at])) for at, claim in enumerate(claims))


def bootstrap_dominance_rate(
    portfolio: Array, benchmark: Array, order: int, *, resamples: int = 1_000, seed: int = 0
) -> float:
    """The share of block resamples of the periods in which the portfolio still dominates."""
    batches = block_resamples(len(benchmark), resamples, seed)
    margins = (ORDERS[order].rank_margins(portfolio[batch], benchmark[batch]).min(axis=1) for batch in batches)
    return sum(int((margin >= -TOLERANCE).sum()) for margin in margins) / resamples

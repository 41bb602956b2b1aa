"""Population annealing on return less a penalty for violating first-order dominance.

Members move along differences of other members, so the steps take the shape of the region. The
population is resampled as it cools. A sweep is one single-precision product and one sort; that is
exact enough for finding, and the ordering LP and the check work in double precision.
"""

import numpy as np

from fsdcore.dominance import Array
from fsdcore.solvers.search import Search

POPULATION = 192
SWEEPS_PER_LEVEL = 10
TEMPERATURES = (1e-2, 5e-5)  # First and last, in benchmark standard deviations.
PENALTIES = (20.0, 600.0)
TARGET_ACCEPTANCE = 0.2
FINALISTS = 4


def anneal(
    search: Search, starts: list[Array], sweeps: int, rng: np.random.Generator, *, for_margin: bool = False
) -> list[Array]:
    """Cool a population spread around `starts` and return its best members.

    With `for_margin` the goal is the smallest shortfall at the worst rank, whatever the return.
    """
    population = _Population(search, starts, rng, for_margin)
    levels = max(sweeps // SWEEPS_PER_LEVEL, 2)
    temperatures, penalties = np.geomspace(*TEMPERATURES, levels), np.geomspace(*PENALTIES, levels)
    sweeps_per_report = max(1, 25 * 260 // search.model.periods)
    for sweep in range(levels * SWEEPS_PER_LEVEL):
        level = sweep // SWEEPS_PER_LEVEL
        population.sweep(temperatures[level], penalties[level])
        if (sweep + 1) % SWEEPS_PER_LEVEL == 0 and level + 1 < levels:
            population.resample(temperatures[level : level + 2], penalties[level : level + 2])
        if sweep % sweeps_per_report == 0:
            search.report("annealing", sweep, population.offer_best())
            if search.settled:
                break
    return population.finalists(penalties[-1])


class _Population:
    def __init__(self, search: Search, starts: list[Array], rng: np.random.Generator, for_margin: bool) -> None:
        self._search, self._rng, self._for_margin = search, rng, for_margin
        model = self._model = search.model
        self._returns = np.ascontiguousarray(model.returns.T, dtype=np.float32)
        self._target = model.target.astype(np.float32)
        self._step = 1 / np.sqrt(model.assets)
        centres = rng.dirichlet(np.full(len(starts), 0.5), POPULATION) @ np.array(starts)
        self._members = model.project(centres + 0.3 * self._random_trades())
        self._gains, self._violations = self._evaluate(self._members)

    def sweep(self, temperature: float, penalty: float) -> None:
        trials = self._propose()
        gains, violations = self._evaluate(trials)
        improvement = gains - self._gains - penalty * (violations - self._violations)
        accepted = improvement > -temperature * self._rng.standard_exponential(POPULATION)
        self._members[accepted] = trials[accepted]
        self._gains[accepted], self._violations[accepted] = gains[accepted], violations[accepted]
        self._step = min(self._step * np.exp(0.2 * (accepted.mean() - TARGET_ACCEPTANCE)), 1.0)

    def resample(self, temperatures: Array, penalties: Array) -> None:
        """Weigh members by how much likelier the next level makes them, and draw systematically."""
        now, later = (self._gains - penalties[:, None] * self._violations) / temperatures[:, None]
        # The cap keeps one lucky member from wiping out the differences that drive the moves.
        change = later - now
        shares = np.exp(np.clip(change - np.median(change), -30, 1)).cumsum()
        chosen = np.searchsorted(shares, (np.arange(POPULATION) + self._rng.random()) / POPULATION * shares[-1])
        self._members = self._members[chosen]
        self._gains, self._violations = self._gains[chosen], self._violations[chosen]

    def offer_best(self) -> Array:
        """Offer the best member that seems to dominate. Returns a typical member, to show progress."""
        ranking = np.lexsort((-self._gains, self._violations))
        self._search.offer(self._model.project(self._members[ranking[0]]))
        return self._members[ranking[POPULATION // 2]]

    def finalists(self, penalty: float) -> list[Array]:
        ranking = np.argsort(penalty * self._violations - self._gains, kind="stable")
        return list(self._members[ranking[: 4 * FINALISTS : 4]])

    def _evaluate(self, members: Array) -> tuple[Array, Array]:
        shortfalls = members.astype(np.float32) @ self._returns
        shortfalls.sort(axis=1)
        np.subtract(self._target, shortfalls, out=shortfalls)
        if self._for_margin:
            # Divided so that the same schedule suits a maximum as suits a mean.
            return np.zeros(len(members)), shortfalls.max(axis=1).astype(float) / 200
        np.maximum(shortfalls, 0, out=shortfalls)
        return members @ self._model.means, shortfalls.mean(axis=1).astype(float)

    def _propose(self) -> Array:
        rng, members = self._rng, self._members
        sizes = self._step * np.exp(rng.uniform(-1.5, 1.0, (POPULATION, 1)))
        moves = sizes * (members[rng.permutation(POPULATION)] - members[rng.permutation(POPULATION)])
        # Moves between two assets reach directions that the population has lost.
        rows = np.arange(POPULATION // 4)
        sellers = np.argmax((members[rows] > self._model.lower) * rng.random((len(rows), members.shape[1])), 1)
        amounts = np.linalg.norm(moves[rows], axis=1) + 1e-5
        moves[rows] = 0
        moves[rows, sellers] = -amounts
        moves[rows, rng.integers(members.shape[1], size=len(rows))] += amounts
        return self._model.project(members + moves) if self._model.has_limits else members + moves

    def _random_trades(self) -> Array:
        """Trades that cost nothing and move the returns by about one benchmark standard deviation."""
        trades = self._rng.standard_normal((POPULATION, self._model.assets))
        trades -= trades.mean(axis=1, keepdims=True)
        sizes = np.sqrt(((trades @ self._returns) ** 2).mean(axis=1, keepdims=True))
        return trades / np.maximum(sizes, 0.1)

"""Size and power of the dominance test, by seeded simulation: python -m benchmarks.significance"""

import numpy as np
from scipy.signal import lfilter

from fsdcore.dominance import Array
from fsdcore.studies.significance import dominance_tests

TRIALS = 1_000
_WARM_UP = 100
# The portfolio's shift and scale, against a benchmark of mean 0 and volatility 1.
CASES = {"the same": (0.0, 1.0), "0.2 better": (0.2, 1.0), "a quarter calmer": (0.0, 0.75)}
PROCESSES = ("independent", "autocorrelated", "clustered")


def paired_returns(process: str, periods: int, rng: np.random.Generator) -> Array:
    """Simulate two identically distributed series, of shape (2, periods), with a correlation of 0.8."""
    common, *own = rng.standard_normal((3, periods + _WARM_UP))
    shocks = np.sqrt(0.8) * common + np.sqrt(0.2) * np.array(own)
    if process == "autocorrelated":
        shocks = lfilter([np.sqrt(1 - 0.5**2)], [1, -0.5], shocks)
    if process == "clustered":  # A shared volatility that moves slowly.
        shocks *= np.exp(lfilter([0.15], [1, -0.95], rng.standard_normal(periods + _WARM_UP)) - 0.23)
    return shocks[:, _WARM_UP:]


def rejection_rates(process: str, case: str, periods: int, trials: int, resamples: int = 199) -> Array:
    """Return how often each of the four null hypotheses is rejected, as `dominance_tests` lists them."""
    rng, (shift, scale) = np.random.default_rng(0), CASES[case]
    samples = (paired_returns(process, periods, rng) for _ in range(trials))
    tests = (
        dominance_tests(shift + scale * ours, theirs, resamples=resamples, seed=seed)
        for seed, (ours, theirs) in enumerate(samples)
    )
    return np.mean([[test.rejected for test in four] for four in tests], axis=0)


def main() -> None:
    print("| Portfolio | Returns | T | Portfolio, 1st | Benchmark, 1st | Portfolio, 2nd | Benchmark, 2nd |")
    print("| --- " * 7 + "|")
    for case in CASES:
        for process in PROCESSES if case == "the same" else PROCESSES[-1:]:
            for periods in (60, 260, 1_260):
                rates = " | ".join(f"{rate:.1%}" for rate in rejection_rates(process, case, periods, TRIALS))
                print(f"| {case.capitalize()} | {process} | {periods:,} | {rates} |", flush=True)


if __name__ == "__main__":
    main()

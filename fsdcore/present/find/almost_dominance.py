"""Sentences about a portfolio that does not dominate: how far it falls short, and which investors would prefer it."""

import math

import numpy as np

from fsdcore import dominance
from fsdcore.check import TOLERANCE
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.sentences import target_phrase
from fsdcore.present.text import capital, count, points, round_down


def epsilon_text(share: float) -> str:
    """Format Leshno and Levy's ε. It is rounded up, so that a violation never reads as zero."""
    if not share:
        return "0%"
    return (
        f"{np.format_float_positional(float(f'{-round_down(-100 * share * (1 - 1e-12), figures=2):.2g}'), trim='-')}%"
    )


def shortfall_sentence(shown: Comparison) -> str:
    if shown.order.convex:
        lacking = points(shown.order.margin(shown.portfolio, shown.bar))
        return (
            f"Every {shown.period}'s return would have to be {lacking} higher for it to dominate at {shown.order.name}."
        )
    gaps = dominance.rank_gaps(shown.portfolio, shown.bar)
    behind = int((gaps < -TOLERANCE).sum())
    size = f"by {points(gaps.min())}" if behind == 1 else f"by at most {points(gaps.min())}"
    among = f", including the worst {shown.period}" if gaps[0] < -TOLERANCE else ""
    return (
        f"Sort both from worst {shown.period} to best, and it falls short at {behind:,} of {len(gaps):,}"
        f" ranks{among}, {size}."
    )


def details(shown: Comparison) -> list[str]:
    """Explain the measure behind the verdict Almost."""
    share = f"The portfolio is worse over {epsilon_text(shown.wrong_share)} of the area between the two CDFs (ε)."
    return list(filter(None, [share, supporters(shown), "" if shown.problem.dominance.convex else objection(shown)]))


def supporters(nearest: Comparison) -> str:
    """Describe the investors who still prefer the portfolio.

    By Leshno and Levy (2002), they are those whose marginal utility varies by a factor of at most 1 / ε − 1.
    """
    if (factor := round_down(1 / max(nearest.wrong_share, 1e-9) - 1, figures=2)) <= 1:
        return ""
    times = f"{math.floor(factor):,}" if factor >= 10 else f"{factor:.2g}"
    return (
        f"An investor would still prefer it if an extra unit of money is never worth over {times} times as much to"
        " them on one"
        f" {nearest.period} as on another."
    )


def objection(nearest: Comparison) -> str:
    """Describe an investor who would prefer the benchmark."""
    ours, theirs = nearest.portfolio, nearest.bar
    period, benchmark_name = nearest.period, target_phrase(nearest.problem)
    level, digits = _widest_gap(ours, theirs)
    at_most = [int((side <= level).sum()) for side in (theirs, ours)]
    size = f"{100 * abs(level):.{digits}f}%"
    if level < 0:
        care, (other_count, own_count) = f"avoiding a loss of {size} or more", at_most
    else:
        care, (other_count, own_count) = f"gaining more than {size}", [len(ours) - number for number in at_most]
    return (
        f"An investor who cares only about {care} in a {period} would not."
        f" {capital(benchmark_name)} had {count(other_count, f'such {period}')}, and this portfolio {own_count:,}."
    )


def _widest_gap(ours: np.ndarray, theirs: np.ndarray) -> tuple[float, int]:
    """Find the roundest return at which the portfolio's CDF is furthest above the benchmark's.

    The second value is the number of decimals that it needs as a percentage.
    """
    ours, theirs = np.sort(ours), np.sort(theirs)
    levels = np.unique(np.append(ours, theirs))
    starts, ends = levels[:-1] + TOLERANCE / 4, levels[1:] - TOLERANCE / 4
    excess = np.searchsorted(ours, starts, side="right") - np.searchsorted(theirs, starts, side="right")
    excess = np.where(starts < ends, excess, -1)
    starts, ends = (side[excess == excess.max()] for side in (starts, ends))
    for digits in range(12):
        rounded = np.ceil(starts * 10 ** (digits + 2)) / 10 ** (digits + 2)
        if (rounded < ends).any():
            break
    return float(rounded[(rounded < ends).argmax()]), digits

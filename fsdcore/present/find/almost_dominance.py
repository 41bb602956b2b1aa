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


def shortfall_sentence(portfolio: Comparison) -> str:
    gaps = dominance.rank_gaps(portfolio.portfolio, portfolio.bar)
    behind = int((gaps < -TOLERANCE).sum())
    level = f"{len(gaps) - behind:,} of its {count(len(gaps), portfolio.period)} were at least as good"
    if behind == 1:
        others = f"{'The worst' if gaps[0] < -TOLERANCE else 'The other'} fell short by {points(gaps.min())}"
    else:
        among = ", the worst among them," if gaps[0] < -TOLERANCE else ""
        others = f"The others{among} fell short by {points(gaps.min())} at most"
    return f"Sorted from worst to best, {level}. {others}."


def details(portfolio: Comparison) -> list[str]:
    """Explain the measure behind the verdict Almost."""
    share = f"{epsilon_text(portfolio.wrong_share)} of the area between the two curves is on the wrong side."
    return list(
        filter(None, [share, supporters(portfolio), "" if portfolio.problem.dominance.convex else objection(portfolio)])
    )


def supporters(nearest: Comparison) -> str:
    """Describe the investors who still prefer the portfolio.

    By Leshno and Levy (2002), they are those whose marginal utility varies by a factor of at most 1 / ε − 1.
    """
    if (factor := round_down(1 / max(nearest.wrong_share, 1e-9) - 1, figures=2)) <= 1:
        return ""
    times = f"{math.floor(factor):,}" if factor >= 10 else f"{factor:.2g}"
    return (
        f"Who would still prefer it: anyone to whom money never matters over {times} times as much on one"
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
        f"Who would object: someone who cares only about {care} in a {period}."
        f" {capital(benchmark_name)} had {count(other_count, f'such {period}')}, and this mix {own_count:,}."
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

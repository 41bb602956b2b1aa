"""For a portfolio that does not dominate: who would still prefer it, and who would not."""

import math

import numpy as np

from fsdcore import dominance
from fsdcore.check import TOLERANCE
from fsdcore.orders import SECOND
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.sentences import rival_phrase
from fsdcore.present.text import count, percents_apart, round_down


def share_text(share: float) -> str:
    """Rounded up, so that a miss never reads as none."""
    if not share:
        return "0%"
    return (
        f"{np.format_float_positional(float(f'{-round_down(-100 * share * (1 - 1e-12), figures=2):.2g}'), trim='-')}%"
    )


def how_near(nearest: Comparison, name: str) -> str:
    """Why a mix that may have earned more is no Yes."""
    share, period = nearest.wrong_share, nearest.period
    behind = dominance.rank_gaps(nearest.portfolio, nearest.bar) < -TOLERANCE
    earned = "earned no more on average, and" if share >= 0.5 else "earned more on average, but"
    worst = f", the worst {period} among them" if behind[0] and behind.sum() > 1 else ": its worst" * bool(behind[0])
    return (
        f"{name} {earned} with {period}s sorted from worst to best it trails at {behind.sum():,} of {len(behind):,}"
        f" places{worst}. That puts {share_text(share)} of the whole difference on the wrong side."
    )


def supporters(nearest: Comparison) -> str:
    """By Leshno and Levy, everyone whose marginal utility varies by at most a factor."""
    if (factor := round_down(1 / max(nearest.wrong_share, 1e-9) - 1, figures=2)) <= 1:
        return ""
    times = f"{math.floor(factor):,}" if factor >= 10 else f"{factor:.2g}"
    return (
        f"Who would still prefer it: anyone to whom money never matters over {times} times as much on one"
        f" {nearest.period} as on another."
    )


def objection(nearest: Comparison) -> str:
    """An investor of the kind asked about, who prefers the benchmark."""
    ours, theirs = nearest.portfolio, nearest.bar
    period, rival = nearest.period, rival_phrase(nearest.problem)
    if nearest.problem.order == 2:
        worst = int(SECOND.leads(ours, theirs).argmin()) + 1
        mine, other = percents_apart(*(float(np.sort(side)[:worst].mean()) for side in (ours, theirs)))
        which = f"the worst {period}" if worst == 1 else f"the average of the worst {count(worst, period)}"
        figures = f"That was {other} for {rival}, and {mine} for this mix."
        return f"Who would object: someone who cares only about {which}. {figures}"
    level, digits = _widest_gap(ours, theirs)
    at_most = [int((side <= level).sum()) for side in (theirs, ours)]
    size = f"{100 * abs(level):.{digits}f}%"
    if level < 0:
        care, (other_count, own_count) = f"avoiding a loss of {size} or more", at_most
    else:
        care, (other_count, own_count) = f"gaining more than {size}", [len(ours) - number for number in at_most]
    return (
        f"Who would object: someone who cares only about {care} in a {period}."
        f" {rival[0].upper()}{rival[1:]} had {count(other_count, f'such {period}')}, and this mix {own_count:,}."
    )


def _widest_gap(ours: np.ndarray, theirs: np.ndarray) -> tuple[float, int]:
    """The roundest return at which our CDF is furthest above theirs, and its decimals in percent."""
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

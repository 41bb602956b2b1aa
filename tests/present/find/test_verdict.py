import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fsdcore import Problem, solve
from fsdcore.present.find import near_miss, yearly
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.verdict import verdict

BENCHMARK = np.array([-0.02, -0.01, 0.0, 0.01, 0.02])
NEARLY, FAR = BENCHMARK + np.array([-1, 10, 10, 10, 10]) / 1_000, BENCHMARK + np.array([-5, 5, 5, 5, 5]) / 1_000


def only(portfolio, **terms):
    """A problem whose every mix has these returns."""
    return Problem(np.column_stack([portfolio, portfolio]), BENCHMARK, **terms)


@pytest.mark.parametrize(
    ("problem", "word", "tone"),
    [
        (only(BENCHMARK + 0.001), "Yes", "yes"),
        (only(BENCHMARK[::-1] + 0.001, margin=-0.01), "Yes", "yes"),
        (only(BENCHMARK / 2, order=2), "Yes", "yes"),
        (only(BENCHMARK[::-1]), "Only a tie", "neutral"),
        (only(BENCHMARK + 1e-9), "Only a tie", "neutral"),
        (only(NEARLY), "Almost", "almost"),
        (only(NEARLY, order=2), "Almost", "almost"),
        (only(NEARLY, margin=-0.01), "Almost", "almost"),
        (only(FAR), "No", "neutral"),
        (only(FAR, margin=-0.01), "None found", "neutral"),
        (only(BENCHMARK + 0.001, margin=0.01), "No", "neutral"),
    ],
)
def test_the_first_words_and_only_a_yes_is_green(problem, word, tone):
    said = verdict(solve(problem, effort="quick"))
    assert (said.word, said.tone) == (word, tone)
    assert ("Who would object" in said.text) == (word in ("Almost", "No", "None found"))


def test_only_a_proof_is_called_proved(us_year):
    stopped = verdict(solve(Problem(*us_year), time_limit=0))
    assert (stopped.word, "proved" in stopped.text, "stopped early" in stopped.text) == ("None found", False, True)
    almost = solve(only(NEARLY), effort="quick")
    assert "proved" in verdict(almost).text
    assert "proved" not in verdict(replace(almost, status="not_found")).text


def test_the_factor_of_those_who_would_still_prefer_it_is_rounded_down():
    nearest = Comparison(only(BENCHMARK + np.array([-3, 100, 100, 100, 100]) / 1e5), np.ones(2) / 2)
    told = near_miss.how_near(nearest, "It") + near_miss.supporters(nearest)
    assert "1 of 5 places: its worst. That puts 0.75%" in told and "over 130 times" in told  # 3 of 403, and 400 to 3.


@pytest.mark.parametrize("seed", range(20))
def test_the_objection_is_true_as_printed_and_is_the_strongest(seed):
    ours, theirs = np.random.default_rng(seed).normal(0, 0.02, (2, 60)).round(3 + seed % 2 * 9)
    told = near_miss.objection(Comparison(Problem(np.column_stack([ours, ours]), theirs), np.array([1.0, 0.0])))
    level, *counts = map(float, re.findall(r"\d[\d.]*\d|\d", told))
    if "loss" in told:
        assert [(side <= -level / 100).sum() for side in (theirs, ours)] == counts
    else:
        assert [(side > level / 100).sum() for side in (theirs, ours)] == counts
    assert abs(counts[0] - counts[1]) == max((ours <= y).sum() - (theirs <= y).sum() for y in ours)


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.bdate_range("2021-01-01", periods=130), (252, "year")),
        (pd.bdate_range("2021-01-01", periods=120), (1, "day")),
        (pd.date_range("2021-01-01", periods=200), (365, "year")),
        (pd.date_range("2021-01-01", periods=26, freq="W"), (52, "year")),
        (pd.date_range("2021-01-01", periods=11, freq="ME"), (1, "month")),
        (pd.date_range("2021-01-01", periods=3, freq="YE"), (1, "year")),
        (pd.RangeIndex(500), (1, "period")),
    ],
)
def test_a_few_periods_are_not_stretched_into_a_year(index, expected):
    assert yearly.year_of(index) == expected


def test_the_yearly_figures_agree_with_skfolio(us_year):
    import skfolio

    theirs = skfolio.Portfolio(us_year[0], np.full(20, 0.05))
    shown = yearly.key_figures(Comparison(Problem(*us_year), np.full(20, 0.05)), str)
    assert [float(one.value.strip("%")) / 100 for one in shown[:2]] == pytest.approx(
        [theirs.annualized_mean, theirs.annualized_standard_deviation], abs=5e-4
    )


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0%"), (0.05, "5%"), (0.05001, "5.1%"), (2.01e-7, "0.000021%"), (1, "100%")]
)
def test_a_share_is_rounded_up(share, text):
    assert near_miss.share_text(share) == text

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fsdcore import Problem, solve
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import Outcome, second_order_fallback
from fsdcore.analysis.question import Question
from fsdcore.data.dataset import Dataset
from fsdcore.data.samples import us_stocks
from fsdcore.orders import SECOND
from fsdcore.present.conclusion import conclusion
from fsdcore.present.find import almost_dominance, key_figures
from fsdcore.present.find.comparison import Comparison, displayed_portfolio
from fsdcore.present.find.verdict import dominance_verdict
from fsdcore.present.labels import OUTCOMES
from tests import labels
from tests.facts import mentions

BENCHMARK = np.array([-0.02, -0.01, 0.0, 0.01, 0.02])
NEARLY, FAR = BENCHMARK + np.array([-1, 10, 10, 10, 10]) / 1_000, BENCHMARK + np.array([-5, 5, 5, 5, 5]) / 1_000


def only(portfolio, **terms):
    """A question whose every portfolio has these returns."""
    returns = pd.DataFrame({"A": portfolio, "B": portfolio, "K": BENCHMARK})
    return Question.default(Dataset("made up", returns, "Made up.", benchmark="K")).with_terms(**terms)


def answer_to(question, **options):
    result = solve(question.problem(), effort="quick", **options)
    easier = second_order_fallback(result)
    return Answer(question, result, risk_averse=easier and solve(easier))


@pytest.mark.parametrize(
    ("question", "word", "tone"),
    [
        (only(BENCHMARK + 0.001), Outcome.YES, "yes"),
        (only(BENCHMARK[::-1] + 0.001, margin=-0.01), Outcome.YES, "yes"),
        (only(BENCHMARK / 2, order=2), Outcome.YES, "yes"),
        (only(BENCHMARK[::-1]), Outcome.TIE, "neutral"),
        (only(BENCHMARK + 1e-9), Outcome.TIE, "neutral"),
        (only(NEARLY), Outcome.ALMOST, "almost"),
        (only(NEARLY, order=2), Outcome.ALMOST, "almost"),
        (only(NEARLY, margin=-0.01), Outcome.ALMOST, "almost"),
        (only(FAR), Outcome.NO, "neutral"),
        (only(FAR, margin=-0.01), Outcome.NONE_FOUND, "neutral"),
        (only(BENCHMARK + 0.001, margin=0.01), Outcome.NO, "neutral"),
    ],
)
def test_the_first_words_and_only_a_yes_is_green(question, word, tone):
    said = dominance_verdict(answer_to(question))
    assert (said.word, said.tone) == (OUTCOMES[word], tone)
    assert not any(words in said.text for words in (labels.AREA_SHARE, labels.UTILITY_RATIO))


def test_only_a_proof_is_called_proved():
    stopped = dominance_verdict(answer_to(Question.default(us_stocks()), time_limit=0))
    assert stopped.word == OUTCOMES[Outcome.NONE_FOUND] and labels.PROVED not in stopped.text
    assert labels.STOPPED_EARLY in stopped.text
    almost = answer_to(only(NEARLY))
    assert labels.PROVED in dominance_verdict(almost).text
    assert (
        labels.PROVED not in dominance_verdict(replace(almost, result=replace(almost.result, status="not_found"))).text
    )


def test_a_no_goes_on_to_the_risk_averse():
    answer = answer_to(only(BENCHMARK / 2))
    first, second, _ = conclusion(answer)
    assert first.word == OUTCOMES[Outcome.NO] and SECOND.full_name in second.headline
    assert Comparison.of(answer.result) is None and displayed_portfolio(answer).order == SECOND


@pytest.mark.parametrize(
    ("portfolio", "facts"),
    [
        (3 * BENCHMARK - 0.01, ["−0.99%", "K", "0%"]),
        (FAR, ["−2.4%", "K", "−2.0%"]),
    ],
)
def test_with_nothing_for_them_either_no_portfolio_is_offered_and_one_fact_says_why(portfolio, facts):
    """The first fact is the best mean return or the best worst period of any portfolio. The last is the benchmark's."""
    answer = answer_to(only(portfolio))
    (said,) = conclusion(answer)
    assert displayed_portfolio(answer) is None and labels.NONE_AT_SECOND_ORDER in said.text
    assert mentions(said.text, *facts) and said.text.index(facts[0]) < said.text.rindex(facts[-1])


def test_the_factor_of_those_who_would_still_prefer_it_is_rounded_down():
    nearest = Comparison(only(BENCHMARK + np.array([-3, 100, 100, 100, 100]) / 1e5).problem(), np.ones(2) / 2)
    told = " ".join(almost_dominance.details(nearest))
    assert mentions(told, "0.75%", 130)  # 3 of 403, and 400 to 3.
    assert mentions(told, labels.AREA_SHARE, labels.UTILITY_RATIO)


@pytest.mark.parametrize("seed", range(20))
def test_the_objection_is_true_as_printed_and_is_the_strongest(seed):
    ours, theirs = np.random.default_rng(seed).normal(0, 0.02, (2, 60)).round(3 + seed % 2 * 9)
    told = almost_dominance.objection(Comparison(Problem(np.column_stack([ours, ours]), theirs), np.array([1.0, 0.0])))
    level, *counts = map(float, re.findall(r"\d[\d.]*\d|\d", told))
    if labels.LOSS in told:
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
    assert key_figures.annualisation(index) == expected


def test_the_yearly_figures_agree_with_skfolio(us_year):
    import skfolio

    theirs = skfolio.Portfolio(us_year[0], np.full(20, 0.05))
    shown = key_figures.key_figures(Comparison(Problem(*us_year), np.full(20, 0.05)))
    assert [float(one.value.strip("%")) / 100 for one in shown[:2]] == pytest.approx(
        [theirs.annualized_mean, theirs.annualized_standard_deviation], abs=5e-4
    )


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0%"), (0.05, "5%"), (0.05001, "5.1%"), (2.01e-7, "0.000021%"), (1, "100%")]
)
def test_a_share_is_rounded_up(share, text):
    assert almost_dominance.epsilon_text(share) == text

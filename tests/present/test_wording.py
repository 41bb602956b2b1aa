"""The few tests of exact wording. Other tests compare a page with what these functions return."""

from dataclasses import replace
from datetime import date

import pytest

from fsdcore import solve
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.faults import Part
from fsdcore.analysis.file.load import open_analysis
from fsdcore.analysis.question import Question
from fsdcore.data.samples import paper_table, us_stocks
from fsdcore.present.find.steps import steps_after
from fsdcore.present.find.verdict import dominance_verdict
from fsdcore.present.method.lesson import example, example_verdict
from fsdcore.present.question.phrases import labels, short_labels
from tests.analysis.test_file import VERSION_1

USUAL, TABLE = Question.default(us_stocks()), Question.default(paper_table())
LOSERS = USUAL.with_selection(assets=["AAPL", "AMD", "BAC"])


def answer_to(question):
    return Answer(question, solve(question.problem(), effort="quick"))


def test_the_whole_strip():
    saved = open_analysis(VERSION_1, "old.fsd").question
    assert [" | ".join(short_labels(question).values()) for question in (USUAL, TABLE, saved)] == [
        "20 US stocks | S&P 500 | Dec 2021 – Dec 2022, daily | highest return, first order | no short sales",
        "A, B and C | KOSPI | periods 1 – 5 | highest return, first order | no short sales",
        "Alpha, 베타 and Gamma | Made-up index | 1 Feb 2021 – 12 Mar 2021, daily"
        " | highest return, first order, 2 more | 2 limits",
    ]


@pytest.mark.parametrize(
    ("question", "part", "label"),
    [
        (USUAL.with_selection(assets=["KO", "PEP"]), Part.ASSETS, "Coca-Cola and PepsiCo"),
        (USUAL.against("KO"), Part.ASSETS, "19 US stocks"),
        (USUAL.against("KO"), Part.BENCHMARK, "Coca-Cola"),
        (USUAL.against((("KO", 1.0),)), Part.BENCHMARK, "my portfolio"),
        (USUAL.with_selection(first=date(2022, 6, 24)), Part.WINDOW, "Jun 2022 – Dec 2022, daily"),
        (replace(USUAL, frequency="week"), Part.WINDOW, "Dec 2021 – Dec 2022, weekly"),
        (USUAL.with_terms(order=2), Part.GOAL, "highest return, second order"),
        (USUAL.with_search(effort="thorough"), Part.GOAL, "highest return, first order, 1 more"),
        (USUAL.with_terms(max_weight=0.7), Part.LIMITS, "2 limits"),
    ],
)
def test_one_part_of_the_strip(question, part, label):
    assert short_labels(question)[part] == label


def test_what_the_strip_only_counts_is_spelt_out_in_full():
    question = USUAL.with_terms(margin=-0.006).with_search(effort="thorough", seed=4)
    assert labels(question)[Part.GOAL] == "highest return, first order, a tolerance of 0.6%, thorough search, seed 4"


def test_a_negative_minimum_is_called_short_sales():
    assert labels(USUAL.with_terms(min_weight=-0.05))[Part.LIMITS] == "short sales and at least −5% in each asset"


@pytest.mark.parametrize(
    ("question", "opening"),
    [
        (
            TABLE,
            "Does it dominate? Yes. The portfolio's one-period returns dominated those of the KOSPI in periods 1 to 5"
            " (first-order stochastic dominance).",
        ),
        (
            LOSERS,
            "Does it dominate? No. No portfolio's daily returns dominated those of the S&P 500 from Dec 2021 to"
            " Dec 2022 (first-order stochastic dominance).",
        ),
        (
            USUAL.with_selection(first=date(2022, 12, 15)).with_terms(min_weight=None),
            "Does it dominate? Unlimited. With unlimited short sales, there is no best portfolio.",
        ),
    ],
    ids=["yes", "no", "unlimited"],
)
def test_the_opening_of_a_verdict(question, opening):
    assert dominance_verdict(answer_to(question)).lines[0] == opening


def test_the_next_steps_after_a_no():
    steps = [step.label for step in steps_after(answer_to(LOSERS))]
    assert {"Add the other 17 assets", "Allow 30% short sales"} <= set(steps)


def test_the_verdicts_of_the_lesson():
    verdicts = (example_verdict(example(*sliders)) for sliders in ((0.008, 1.0), (0.001, 0.6), (0.005, 1.6)))
    assert [verdict.headline for verdict in verdicts] == [
        "The portfolio's daily returns dominate the index's at first order.",
        "The portfolio dominates at second order only.",
        "The portfolio does not dominate at first or second order.",
    ]

from dataclasses import replace

import pytest

from fsdcore import solve
from fsdcore.analysis.answer import Answer, BacktestAnswer
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.documents.report import report
from tests.examples import awkward_answer
from tests.studies.trust import test_backtest

BACKTEST = b"The backtest: this rule, refitted"


@pytest.fixture(scope="module")
def walk():
    asked = test_backtest.request(every=21)
    return BacktestAnswer(asked[0], test_backtest.run(asked))


def answer_to(question):
    return Answer(question, solve(question.problem(), effort="quick"))


def test_a_report_holds_a_backtest_only_if_it_is_of_its_question(walk):
    own = walk.question
    assert BACKTEST in report(answer_to(own.choosing(first=test_backtest.DAYS[20].date())), walk)
    for other in (own.asking(order=2), own.choosing(assets=["A", "B"]), replace(own, frequency="week")):
        assert BACKTEST not in report(answer_to(other), walk)
    assert b"Made up." not in report(awkward_answer(), walk)


def test_title_author_and_sections(walk):
    text = report(answer_to(walk.question), walk, ReportOptions("<i>Mine</i>", "R & D", ["weights"])).decode()
    assert "<h1>&lt;i&gt;Mine&lt;/i&gt;</h1>" in text and "R &amp; D" in text and "chosen with hindsight" in text
    assert [f"{name}</h2>" in text for name in ("Exact weights", "A closer look", "Words", "refitted")] == [
        1,
        0,
        0,
        0,
    ]

import re
from dataclasses import replace

import pytest

from fsdcore import solve
from fsdcore.analysis.answer import Answer, BacktestAnswer
from fsdcore.analysis.question import Question
from fsdcore.analysis.walk_forward import with_walk_forward
from fsdcore.data.samples import us_stocks
from fsdcore.present.conclusion import conclusion
from fsdcore.present.documents.options import SECTIONS, ReportOptions
from fsdcore.present.documents.report import report
from tests import labels
from tests.examples import awkward_answer
from tests.facts import text_of
from tests.studies.trust import test_backtest

BACKTEST, WITH_IT = labels.BACKTEST_SECTION.encode(), ReportOptions(sections=["backtest"])


@pytest.fixture(scope="module")
def walk():
    asked = test_backtest.request(every=21)
    return BacktestAnswer(asked[0], test_backtest.run(asked))


def answer_to(question):
    return Answer(question, solve(question.problem(), effort="quick"))


def test_a_report_holds_a_backtest_only_if_it_is_of_its_question(walk):
    own = walk.question
    assert BACKTEST in report(answer_to(own.with_selection(first=test_backtest.DAYS[20].date())), walk, WITH_IT)
    for other in (own.with_terms(order=2), own.with_selection(assets=["A", "B"]), replace(own, frequency="week")):
        assert BACKTEST not in report(answer_to(other), walk, WITH_IT)
    assert b"Made up." not in report(awkward_answer(), walk, WITH_IT)


def test_title_author_and_sections(walk):
    text = report(awkward_answer(), walk, ReportOptions("<i>Mine</i>", "R & D", ["weights"])).decode()
    assert "<h1>&lt;i&gt;Mine&lt;/i&gt;</h1>" in text and "R &amp; D" in text
    headings = re.findall("<h2>(.*?)</h2>", text)
    assert labels.WEIGHTS_SECTION in headings
    assert not {labels.DETAIL_SECTION, labels.GLOSSARY_SECTION, labels.BACKTEST_SECTION} & set(headings)


def test_no_option_changes_the_first_page_whose_charts_need_no_script():
    question = Question.default(us_stocks()).with_selection(assets=["KO", "LLY", "XOM"]).with_terms(order=2)
    answer = with_walk_forward(answer_to(question), lambda steps: list(steps)[-1].partial)
    pages = [report(answer, options=ReportOptions(sections=chosen)).decode() for chosen in ((), SECTIONS)]
    (first,) = {page.partition('<section class="first">')[2].partition("</section>")[0] for page in pages}
    assert [said.headline in text_of(first) for said in conclusion(answer)] == [True] * 3
    assert all(f">{said.word}<" in first for said in conclusion(answer)[:2])
    assert "<svg" in first and "<script" not in first
    assert all(f"<h2>{labels.TRUST_SECTION}</h2>" in page for page in pages)
    # Without a budget or an account the orders are only an example, so they are in the appendix.
    assert [f"<h2>{labels.TRADES_SECTION}</h2>" in page for page in pages] == [False, True]
    # Other tests look for the absence of these headings, which proves nothing unless they can be present.
    assert all(f"<h2>{heading}</h2>" in pages[1] for heading in (labels.DETAIL_SECTION, labels.GLOSSARY_SECTION))
    assert len(pages[0]) < 300_000 < len(pages[1])  # Plotly comes along only for the appendix.

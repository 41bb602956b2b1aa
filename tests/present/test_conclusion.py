"""The three questions of the conclusion, the holder's outcomes and the cautions."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from fsdcore import buy_and_hold, solve
from fsdcore.analysis.analysis import Analysis, FormValues
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.comparison import RankedEntries
from fsdcore.analysis.currency_risk import unconverted_currencies
from fsdcore.analysis.question import Question
from fsdcore.analysis.rebalancing import for_most_return, improvement_question
from fsdcore.analysis.walk_forward import with_walk_forward
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.portfolio import CurrentPortfolio
from fsdcore.data.samples import us_stocks
from fsdcore.orders import FIRST, ORDERS
from fsdcore.present.buy.verdict import KEEP
from fsdcore.present.compare.ranking import summary
from fsdcore.present.conclusion import conclusion, for_projector
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.documents.report import report
from fsdcore.present.documents.trust import walk_forward_part
from fsdcore.present.find import holding
from fsdcore.present.find.cautions import cautions
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.labels import TRUST_VERDICTS
from fsdcore.present.trust.walk_forward import RISK_TOPIC
from fsdcore.studies.trust.walk_forward import WalkForwardVerdict
from tests import labels, truth
from tests.facts import mentions, numbers_in, states_its_scope, tables_in, text_of

FEW = Question.default(us_stocks()).with_selection(assets=["KO", "LLY", "MRK", "XOM"]).with_terms(order=2)


def answer_to(question):
    return Answer(question, solve(question.problem(), effort="quick"))


def walked_forward(answer):
    return with_walk_forward(answer, lambda steps: list(steps)[-1].partial)


def weekly(**columns):
    table = pd.DataFrame(columns)
    table.index = pd.date_range("2015-01-02", periods=len(table), freq="W-FRI")
    return Dataset("made up", table, "Made up.", benchmark="Index")


@pytest.fixture(scope="module")
def answer():
    return answer_to(FEW)


@pytest.mark.parametrize("order", ORDERS.values(), ids=lambda order: order.name)
def test_a_yes_states_its_order_period_window_hindsight_and_rebalancing(order):
    index = np.random.default_rng(0).normal(0, 0.02, 52)
    question = Question.default(weekly(A=index + 0.001, B=index - 0.001, Index=index)).with_terms(order=order.number)
    answer = answer_to(question)
    for text in (conclusion(answer)[0].text, text_of(report(answer).decode())):
        assert states_its_scope(text, order, "weekly", "Jan 2015", "Dec 2015")
    assert not states_its_scope(conclusion(answer)[0].text, order, "daily", "Jan 2015", "Dec 2015")


def test_the_second_row_counts_the_quarters_that_dominated_again_and_gives_equal_weights(answer):
    tested = walked_forward(answer)
    rows, walk = conclusion(tested), tested.walk
    assert len({row.topic for row in rows}) == 3 and rows[1].word == TRUST_VERDICTS[tested.trust.verdict]
    assert mentions(rows[1].details[0], tested.trust.dominated_again, "20 portfolios", "quarter")
    later = us_stocks().returns.loc[walk.benchmark.index]
    equal = 25_200 * (later[list(FEW.selection.assets)].mean(axis="columns") - later["SP500"]).mean()
    assert numbers_in(rows[1].details[0].replace("S&P 500", ""))[0] == pytest.approx(abs(equal), abs=1)


def test_a_verdict_on_volatility_alone_stands_under_a_question_about_volatility():
    tested = walked_forward(answer_to(FEW.with_terms(objective="min_volatility")))
    assert conclusion(tested)[1].topic == RISK_TOPIC and for_projector(tested)[1] == conclusion(tested)[1]


def test_the_holders_table_is_that_of_buy_and_hold_on_the_page_and_in_the_report(answer):
    returns, table = us_stocks().returns, holding.outcomes_table(answer)
    for row, periods in zip(table.itertuples(index=False), (21, 63, 252, 756, 1260), strict=True):
        ours, theirs = (buy_and_hold(returns, held, periods) for held in (answer.result.weights, {"SP500": 1}))
        money = [10_000 * (1 + side.quantile(place)) for place in (0, 0.5, 1) for side in (ours, theirs)]
        assert numbers_in(" ".join(row)) == pytest.approx([*money, 100 * (ours > theirs).mean()], abs=0.51)
    assert mentions(conclusion(answer)[2].headline, *(f"{one:,.0f}" for one in numbers_in(table.iloc[2, 0])))
    (printed,) = (one for one in tables_in(report(answer).decode()) if one.index.name == labels.HELD_FOR)
    assert printed.to_dict() == table.to_dict()


def test_dominance_for_a_holder_is_claimed_only_where_it_holds():
    """Over one week B is as good as the index. Its losses come together, so over a month it is far worse."""
    index = np.tile([0.02, -0.02], 52)
    for returns, holds in ((index + 0.001, True), (np.sort(index) + 0.001, False)):
        answer = answer_to(Question.default(weekly(A=returns, B=returns, Index=index)))
        months = [buy_and_hold(pd.DataFrame({"A": side}), [1], 4) for side in (returns, index)]
        assert answer.result.weights is not None and truth.dominates(*months, 1) == holds
        said = holding.longer_periods(answer)
        assert mentions(said, "a month", FIRST.name) and (labels.DID_NOT_DOMINATE not in said) == holds


def test_the_cautions_name_a_large_holding_missing_dividends_and_old_data(answer):
    weights = answer.result.weights
    large = f"{weights.max():.0%}", us_stocks().title(weights.idxmax())
    assert mentions(conclusion(answer)[2].caution, *large, labels.NO_DIVIDENDS, "Dec 2022")
    fair = " ".join(cautions(answer_to(FEW.with_terms(max_weight=0.25).with_benchmark_yield(0.02))))
    assert "%" not in fair and labels.NO_DIVIDENDS not in fair
    assert labels.NO_DIVIDENDS not in " ".join(cautions(answer_to(FEW.against("PEP"))))


def improving(weights, **columns):
    question = Question.default(weekly(**columns))
    return improvement_question(question, CurrentPortfolio.from_weights(weights)).question


def test_advice_for_less_risk_is_judged_by_risk_and_advice_for_more_return_by_return():
    swings = np.random.default_rng(0).normal(0, 0.03, 400)
    question = improving({"Wild": 1.0}, Wild=swings + 0.001, Calm=swings / 10 + 0.005, Index=swings)
    tested = walked_forward(answer_to(question))
    row = conclusion(tested)[1]
    assert row.word == TRUST_VERDICTS[tested.trust.risk.verdict] == TRUST_VERDICTS[WalkForwardVerdict.HELD_UP]
    earned = tested.walk.returns.iloc[:, 0]
    assert mentions(row.headline, f"{earned.std() / tested.walk.benchmark.std():.0%}", labels.LESS_VOLATILE)
    by_return = conclusion(replace(tested, question=for_most_return(question)))[1]
    assert by_return.word == TRUST_VERDICTS[tested.trust.verdict] and labels.LESS_VOLATILE not in by_return.text


@pytest.mark.parametrize(("held", "keeps"), [("Calm", True), ("Wild", False)])
def test_a_holder_of_the_best_portfolio_is_told_to_keep_it(held, keeps):
    swings = np.random.default_rng(0).normal(0, 0.03, 150)
    answer = answer_to(improving({held: 1.0}, Wild=swings - 0.001, Calm=swings / 10 + 0.005, Index=swings))
    assert (KEEP in [row.headline for row in conclusion(answer)]) == keeps
    budget = FormValues("buy", answer.question.data, answer.question.frequency, {"budget": 50_000.0})
    page = report(answer, analysis=Analysis(answer.question, [answer], forms=[budget])).decode()
    (orders,) = (table for table in tables_in(page) if labels.ORDER in table)
    assert (KEEP in page) == keeps == (orders[labels.ORDER].tolist() == [labels.KEEP_ORDER])


def test_the_authors_note_is_text_on_the_first_page(answer):
    note = "<script>alert(1)</script> **For** {{7*7}} & Ana"
    page = report(answer, options=ReportOptions(note=note)).decode()
    assert "<script>alert" not in page and note in text_of(page.partition("</section>")[0])


def test_a_portfolio_of_several_currencies_is_told_to_leave_out_exchange_rates(answer):
    held = list(Comparison.of(answer.result).holdings.index)
    data = answer.question.data
    mixed = replace(answer.question, data=replace(data, currencies={**data.currencies, held[0]: "EUR"}))
    assert unconverted_currencies(answer.question, held) == []
    assert len(held) > 1 and mentions(conclusion(replace(answer, question=mixed))[2].caution, "EUR", "USD")


def test_the_projector_keeps_what_equal_weights_earned(answer):
    tested = walked_forward(answer)
    assert for_projector(tested)[1] == conclusion(tested)[1]


def test_a_report_shows_no_figures_of_a_test_that_is_too_short():
    data = us_stocks()
    short = Question.default(replace(data, returns=data.returns.tail(60), prices=data.prices.tail(61)))
    tested = walked_forward(answer_to(short.with_selection(assets=FEW.selection.assets).with_terms(order=2)))
    assert tested.walk is not None and tested.trust.verdict is WalkForwardVerdict.TOO_LITTLE
    assert walk_forward_part(tested) is None


def test_a_comparison_of_few_periods_carries_a_caution():
    few = FEW.with_selection(first=date(2022, 12, 20))
    assert [bool(summary(RankedEntries.of(one)).caution) for one in (few, FEW)] == [True, False]

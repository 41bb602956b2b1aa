from dataclasses import replace

import numpy as np
import pytest

from fsdcore import solve
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.no_trade import keeps_current
from fsdcore.analysis.question import Question
from fsdcore.analysis.rebalancing import advised_trades, for_most_return, improvement_question
from fsdcore.data.holdings.portfolio import CurrentPortfolio, SizeUnit
from fsdcore.data.samples import us_stocks
from fsdcore.studies.buy.trades import Purpose

MINE = CurrentPortfolio(SizeUnit.SHARES, {"AAPL": 200.5, "KO": 450, "XOM": 310}, currency="USD")


def answered(question):
    return Answer(question, solve(question.problem(), effort="quick"))


@pytest.fixture(scope="module")
def advice():
    return improvement_question(Question.default(us_stocks()), MINE).question


@pytest.mark.parametrize("goal", [lambda question: question, for_most_return], ids=["volatility", "return"])
def test_a_material_improvement_is_traded(advice, goal):
    answer = answered(goal(advice))
    trades = advised_trades(answer, answer.question, {})
    assert not keeps_current(answer) and trades.purpose is Purpose.REBALANCE and trades.passes
    better = trades.improvement
    assert better.volatility_after < 0.99 * better.volatility_before or better.mean_after > better.mean_before + 2e-5


@pytest.mark.parametrize("turnover", [0, 0.002], ids=["tie", "immaterial"])
def test_nothing_is_traded_for_no_material_improvement(advice, turnover):
    answer = answered(advice.with_terms(max_turnover=turnover))
    trades = advised_trades(answer, answer.question, {})
    assert keeps_current(answer) and trades.purpose is Purpose.KEEP and not (trades.transactions or trades.cost)
    assert {row.asset: row.held for row in trades.rows} == MINE.sizes


@pytest.mark.parametrize("added", [20_000, -20_000, -50])
def test_money_moved_in_a_kept_portfolio_is_traded_in_proportion(advice, added):
    answer = answered(advice.with_terms(max_turnover=0))
    trades = advised_trades(answer, answer.question, {"added": added})
    assert {np.sign(row.shares) for row in trades.transactions} == {np.sign(added)} and not trades.fails
    assert [row.weight_after for row in trades.rows] == pytest.approx([row.weight_now for row in trades.rows], abs=3e-3)
    assert 0 <= trades.cash.amount < 300


def test_a_portfolio_that_breaks_a_limit_or_was_edited_is_not_kept(advice):
    answer = answered(advice.with_terms(max_turnover=0.002))
    assert not keeps_current(replace(answer, by_hand=True))
    cap = {"XOM": advice.mine.weights(advice.data)["XOM"] - 0.0005}
    assert not keeps_current(answered(answer.question.with_terms(max_weight=cap)))


def test_the_whole_account_can_be_withdrawn_whatever_the_answer(advice):
    answer = answered(advice.with_terms(margin=0.5))
    assert advised_trades(answer, answer.question, {}) is None
    trades = advised_trades(answer, answer.question, {"withdraw_all": True})
    assert {row.asset: -row.shares for row in trades.rows} == MINE.sizes

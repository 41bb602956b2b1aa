from dataclasses import replace
from datetime import date

import pytest

from fsdcore import solve
from fsdcore.analysis.analysis import Analysis, FormValues
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.changes import Change
from fsdcore.analysis.faults import first_fault
from fsdcore.analysis.question import Question, at_frequency
from fsdcore.analysis.rebalancing import (
    answer_without_presets,
    improvement_question,
    trades_of,
    trades_of_answer,
    with_trading_presets,
)
from fsdcore.data.holdings.portfolio import CurrentPortfolio, SizeUnit
from fsdcore.data.samples import us_stocks
from fsdcore.present.buy.exhibits import exhibits


def limits(question):
    return question.terms.weight_step, question.terms.min_position, question.terms.max_holdings


def test_stricter_limits_stay_and_one_that_cannot_hold_gives_way_and_is_told():
    usual = Question.default(us_stocks())
    assert (limits(with_trading_presets(usual).question), with_trading_presets(usual).notes) == ((0.01, 0.02, 10), [])
    assert limits(with_trading_presets(usual.with_terms(weight_step=0.05, max_holdings=4)).question) == (0.05, 0.02, 4)
    spread = with_trading_presets(usual.with_terms(max_weight=0.07).with_search(method="paper"))
    assert (limits(spread.question), first_fault(spread.question), len(spread.notes)) == ((0.01, 0.02, 15), None, 2)


def test_improving_sets_the_question_and_the_trades_keep_it():
    mine = CurrentPortfolio(SizeUnit.SHARES, {"AAPL": 200, "KO": 450, "GE": 310, "VTI": 10}, 30_000, {"VTI": 200})
    made = improvement_question(Question.default(us_stocks()).with_selection(assets=["AAPL", "KO", "LLY", "XOM"]), mine)
    question = made.question
    assert (question.terms.order, question.terms.max_turnover, limits(question)) == (2, 0.2, (None, None, None))
    assert (question.terms.objective, question.period, len(question.problem().returns)) == (
        "min_volatility",
        "week",
        520,
    )
    assert list(question.mine.left_out) == ["VTI"] and {"GE", "Cash"} <= set(question.selection.assets)
    assert all(name in note for name, note in zip(("520 weeks", "VTI", "GE", "cash"), made.notes, strict=True))
    result = solve(question.problem(), effort="quick")
    assert result.value < result.problem.benchmark.std() and result.problem.benchmark.name == "your portfolio"
    for added in (0, 50_000, -50_000):
        trades = trades_of(question, result.problem, result.weights, {"added": added})
        assert trades.passes and trades.rows and {"VTI", "Cash"}.isdisjoint(row.asset for row in trades.rows)
        assert (trades.bought + trades.sold).amount <= 0.2 * trades.request.budget.amount + abs(added)


def test_improving_loosens_what_would_use_up_the_turnover():
    usual = Question.default(us_stocks())

    capped = improvement_question(
        usual.with_terms(max_weight=0.5), CurrentPortfolio.from_weights({"KO": 0.8, "GE": 0.2})
    )
    assert (capped.question.terms.max_turnover, first_fault(capped.question)) == (0.7, None) and "70%" in capped.notes[
        -1
    ]


def test_improving_shortens_the_window_for_a_young_holding_and_drops_younger_assets():
    prices = us_stocks().prices.copy()
    prices.loc[:"2022-03-01", "KO"] = prices.loc[:"2022-06-01", "GE"] = float("nan")
    data = replace(us_stocks(), prices=prices, returns=prices.pct_change().iloc[1:])
    made = improvement_question(Question.default(data), CurrentPortfolio.from_weights({"KO": 0.5, "XOM": 0.5}))
    assert first_fault(made.question) is None and made.question.window_bounds[0] == date(2022, 3, 3)
    assert "GE" not in made.question.selection.assets and made.question.period == "day"
    assert "208 days" in made.notes[0] and len(made.notes) == 3


def test_new_prices_keep_the_portfolio_and_its_trades_are_checked_at_them():
    mine = CurrentPortfolio(SizeUnit.SHARES, {"AAPL": 200, "KO": 450, "VTI": 10}, 0, {"VTI": 200})
    asked = improvement_question(
        Question.default(us_stocks()).with_selection(assets=["AAPL", "KO", "LLY", "XOM"]), mine
    ).question
    answer = Answer(asked, solve(asked.problem(), effort="quick"))
    now = asked.holding(asked.mine.with_prices({"AAPL": 150}))
    assert now.changes_from(asked) == [Change.PRICES]
    assert Change.ORDER in now.with_terms(order=1).changes_from(asked)
    assert Change.PRICES not in now.holding(replace(now.mine, sizes={"AAPL": 1, "KO": 450})).changes_from(asked)
    trades = trades_of_answer(answer, now, answer.result.weights, {})
    apple = 200 * 150 / trades.request.budget.amount
    assert trades.request.problem.current_weights["AAPL"] == pytest.approx(apple)
    (orders,) = exhibits(answer, Analysis(now, [answer]))
    assert orders.tables[0].filter(like="AAPL", axis=0).filter(like="Price").squeeze() == 150
    assert all(words in " ".join(orders.notes) for words in ("at earlier prices", "neither counted nor traded: VTI"))


def test_a_report_says_when_its_budget_is_only_an_example():
    question = Question.default(us_stocks()).with_terms(order=2)
    answer = Answer(question, solve(question.problem()))
    given = Analysis(question, [answer], forms=[FormValues("buy", question.data, None, {"budget": 5e4})])
    assert ["is an example" in exhibits(answer, one)[0].notes[0] for one in (None, given)] == [True, False]


def test_advice_uses_the_weeks_that_the_holdings_share_and_restates_the_caps_for_them():
    prices = us_stocks().prices.copy()
    prices.loc[:"2018-01-01", "KO"] = float("nan")
    data = replace(us_stocks(), prices=prices, returns=prices.pct_change().iloc[1:])
    daily = Question.default(data).with_terms(max_volatility=0.02, margin=0.001)
    made = improvement_question(daily, CurrentPortfolio.from_weights({"KO": 0.5, "XOM": 0.5}))
    question = made.question
    assert (question.period, question.window_bounds[0], first_fault(question)) == ("week", date(2018, 1, 12), None)
    assert (question.terms.max_volatility, question.terms.margin) == pytest.approx((0.02 * (252 / 52) ** 0.5, 0))
    assert sum("0.1%" in note for note in made.notes) == 1 and len(made.notes) == 3


@pytest.mark.parametrize(("period", "periods"), [("month", 120), ("quarter", 60)])
def test_advice_on_coarser_data_takes_ten_years_or_sixty_periods(period, periods):
    coarse = Question.default(at_frequency(us_stocks(), period))
    question = improvement_question(coarse, CurrentPortfolio.from_weights({"KO": 0.5, "XOM": 0.5})).question
    assert (question.period, len(question.problem().returns)) == (period, periods)


def test_simpler_trading_for_a_holder_sets_no_step_and_is_compared_with_the_looser_answer():
    mine = CurrentPortfolio.from_weights({"KO": 0.5, "XOM": 0.3, "GE": 0.2})
    loose = improvement_question(Question.default(us_stocks()).with_selection(assets=["LLY"]), mine).question
    made = with_trading_presets(loose, max_holdings=2, max_turnover=0.1)
    assert (limits(made.question), made.question.terms.max_turnover, len(made.notes)) == ((None, None, 3), 0.1, 1)
    before, after = (Answer(one, solve(one.problem(), effort="quick")) for one in (loose, made.question))
    assert [answer_without_presets(one, [before, after]) for one in (before, after)] == [None, before]


def test_a_column_of_cash_in_the_data_is_left_as_money():
    prices = us_stocks().prices[["KO", "XOM", "LLY", "SP500"]].assign(Cash=100.0)
    data = replace(us_stocks(), prices=prices, returns=prices.pct_change().iloc[1:])
    mine = CurrentPortfolio(SizeUnit.SHARES, {"KO": 450, "XOM": 310}, 20_000, currency="USD")
    question = improvement_question(Question.default(data), mine).question
    result = solve(question.problem())
    trades = trades_of(question, result.problem, result.weights, {})
    assert question.cash is None and trades.passes and "Cash" not in {row.asset for row in trades.rows}
    assert trades.cash_weight == pytest.approx(result.weights["Cash"], abs=0.01)

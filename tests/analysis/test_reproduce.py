import json
import shlex
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import nearest_weights
from fsdcore.analysis.question import Question
from fsdcore.analysis.reproduce import FILE_NAME, Fidelity, checked_fidelity, reproduction
from fsdcore.cli import main
from fsdcore.constraints.kinds import ByName
from fsdcore.constraints.terms import DEFAULTS, TERMS
from fsdcore.data.holdings.portfolio import CurrentPortfolio
from fsdcore.data.samples import factor_funds, paper_table, us_stocks
from fsdcore.data.selection import SyntheticBenchmark
from fsdcore.solvers.pipeline import solve

pytestmark = pytest.mark.filterwarnings("ignore::fsdcore.DataWarning")
MINE = CurrentPortfolio.from_weights({"KO": 0.3, "GE": 0.35, "PFE": 0.25})


def stocks():
    question = Question.default(us_stocks()).with_search(effort="quick", seed=3)
    return question.with_selection(assets=["AAPL", "KO", "LLY", "MRK", "PFE", "XOM"], first=date(2022, 12, 1))


def own_data(question):
    return replace(question, data=replace(question.data, returns=question.data.returns.iloc[:-1], prices=None))


QUESTIONS = {
    "table 1": lambda: Question.default(paper_table()).with_terms(min_weight=None),
    "paper": lambda: Question.default(paper_table()).with_search(method="paper", max_iterations=300),
    "none dominates": lambda: Question.default(paper_table()).with_terms(margin=0.05),
    "monthly": lambda: Question.default(factor_funds(), "month").with_terms(order=3),
    "yield": lambda: replace(stocks(), frequency="week").with_benchmark_yield(0.017),
    "cash": lambda: stocks().with_cash(0.04).against(SyntheticBenchmark.EQUAL_WEIGHT).with_terms(order=2),
    "against cash": lambda: stocks().with_cash(0.04).against("Cash").with_terms(order=2, margin=-0.02),
    "against a stock": lambda: stocks().against("AAPL"),
    "mine": lambda: stocks().against(()).holding(MINE),
    "turnover": lambda: (
        stocks().with_cash(0.03).against(()).holding(MINE).with_start_from_my_portfolio(True)
    ).with_terms(max_turnover=1.2, order=2),
    "bounds": lambda: stocks().with_terms(
        min_weight=ByName(0.0, {"KO": None, "XOM": -0.1}),
        max_weight=ByName(0.5, {"MRK": None, "LLY": 0.2}),
        max_short=0.2,
        margin=-1e-5,
        groups={"Drugs, $ and more": ["LLY", "MRK", "PFE"], "Oil & gas": ["XOM"], "Empty": []},
        min_group_weight=ByName(None, {"Oil & gas": 0.05}),
        max_group_weight=0.7,
    ),
    "discrete": lambda: stocks().with_terms(max_holdings=3, min_position=0.1, weight_step=0.05, order=2),
    "risk": lambda: stocks().with_terms(
        objective="mean_volatility", risk_aversion=0.5, max_volatility=0.02, max_tracking_error=0.01, order=2
    ),
}


def answered(question):
    return Answer(question, solve(question.problem(), **question.search.keywords))


def assert_both_reproduce(answer, folder, monkeypatch, capsys):
    written, namespace = reproduction(answer), {}
    monkeypatch.chdir(folder)
    if written.csv is not None:
        (folder / FILE_NAME).write_bytes(written.csv)
    exec(written.python, namespace)
    expected = nearest_weights(answer.result)
    assert nearest_weights(namespace["result"]) == pytest.approx(expected, abs=1e-9)
    capsys.readouterr()
    main(shlex.split(written.command)[1:])
    output = capsys.readouterr()
    assert output.out, output.err
    printed = json.loads(output.out)
    found = [printed["weights"]] if printed["weights"] else [printed[one]["weights"] for one in ("almost", "closest")]
    names = [written.renamed.get(name, name) for name in answer.result.problem.returns]
    assert any(np.allclose([one[name] for name in names], expected, rtol=0, atol=1e-9) for one in found)
    return written


@pytest.mark.parametrize("is_sample", [True, False])
@pytest.mark.parametrize("name", QUESTIONS)
def test_the_command_and_the_python_give_the_same_weights(name, is_sample, tmp_path, monkeypatch, capsys):
    question = QUESTIONS[name]() if is_sample else own_data(QUESTIONS[name]())
    written = assert_both_reproduce(answered(question), tmp_path, monkeypatch, capsys)
    assert ("--sample" in written.command) == is_sample == (written.csv is None)


def test_those_questions_set_every_term():
    asked = [make().terms for make in QUESTIONS.values()]
    assert all(any(getattr(terms, keyword) != getattr(DEFAULTS, keyword) for terms in asked) for keyword in TERMS)


@pytest.mark.parametrize(
    "names",
    [
        ["삼성전자", "005930", "O'Neil & Co", "^KS11"],
        ["Fund, class A", "=A1", 'US$ "Growth"', "Index, 100%"],
        ["Open", "Close", "Volume", "Date"],
    ],
)
def test_awkward_names_are_kept_or_replaced(names, tmp_path, monkeypatch, capsys):
    data = replace(paper_table(), returns=paper_table().returns.set_axis(names, axis="columns"), benchmark=names[-1])
    question = Question.default(data).with_terms(max_weight=ByName(None, {names[0]: 0.4}))
    written = assert_both_reproduce(answered(question), tmp_path, monkeypatch, capsys)
    assert bool(written.renamed) == (names[0] != "삼성전자")
    assert not set("$`%!") & set(written.command)


def test_there_is_no_command_for_returns_that_the_reader_refuses(tmp_path, monkeypatch):
    leveraged = Question.default(paper_table()).against((("B", 20.0), ("C", -19.0)), "a leveraged portfolio")
    answer, namespace = answered(own_data(leveraged).with_terms(margin=-5.0)), {}
    written = reproduction(answer)
    monkeypatch.chdir(tmp_path)
    (tmp_path / FILE_NAME).write_bytes(written.csv)
    exec(written.python, namespace)
    assert written.command is None
    assert namespace["result"].weights.tolist() == pytest.approx(answer.result.weights.tolist())


def test_weights_that_a_fresh_search_would_not_give_are_flagged():
    answer = answered(Question.default(paper_table()).with_search(method="paper", max_iterations=20))
    assert (reproduction(answer).fidelity, checked_fidelity(answer)) == (Fidelity.UNCHECKED, Fidelity.SAME)
    warm = solve(answer.result.problem, **answer.question.search.keywords, start={"A": 0.1, "B": 0.1, "C": 0.8})
    assert checked_fidelity(replace(answer, result=warm)) is Fidelity.DIFFERENT
    assert reproduction(replace(answer, by_hand=True)).fidelity is Fidelity.EDITED
    assert reproduction(replace(answer, result=solve(warm.problem, time_limit=0))).fidelity is Fidelity.STOPPED

import json
import pickle
import re
import subprocess
import sys
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest

from fsdcore import DataWarning, InputError, Problem, backtest, plot, report, sample, solve, summary
from fsdcore.analysis.outcome import Outcome, outcome_of
from fsdcore.cli import main
from fsdcore.library.answers import answer_of
from fsdcore.present.find.verdict import second_order_offer
from fsdcore.present.labels import OUTCOMES, TRUST_VERDICTS
from fsdcore.present.trust import walk_forward
from fsdcore.studies.trust.walk_forward import WalkForwardVerdict
from tests.truth import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::fsdcore.plausibility.DataWarning")
EVERY_SECTION = ["detail", "weights", "compare", "buy", "next", "luck", "backtest", "data", "words"]


@pytest.fixture(scope="module")
def table():
    return sample("us").tail(420)[["KO", "XOM", "MRK", "JNJ", "SP500"]]


@pytest.fixture(scope="module")
def result(table):
    return solve(Problem(table.iloc[-130:, :-1], table["SP500"][-130:], order=2))


@pytest.fixture(scope="module")
def past(table):
    return backtest(table.iloc[:, :-1], table["SP500"], window=130, every=63, order=2, workers=1)


def words_of(html):
    return " ".join(re.sub(r"<(script|style|svg).*?</\1>|<[^>]*>", " ", html, flags=re.S).split())


def badge(word):
    return f'<span class="fsd-word">{word}</span>'


def test_the_summary_of_a_result(result, table):
    ours, theirs = result.problem.returns @ result.weights, table["SP500"][-130:]
    figures, yearly = summary(result), summary(result, yearly=True, risk_free=0.02)
    assert figures.loc["mean"].to_dict() == pytest.approx({"portfolio": ours.mean(), "benchmark": theirs.mean()})
    assert yearly.loc["volatility", "portfolio"] == pytest.approx(ours.std() * 252**0.5)
    assert yearly.loc["sharpe", "portfolio"] == pytest.approx((252 * ours.mean() - 0.02) / ours.std() / 252**0.5)


def test_the_summary_of_a_backtest(past):
    figures = summary(past)
    assert list(figures) == ["portfolio", "benchmark", "equal_weight"]
    assert figures.loc["total", "portfolio"] == pytest.approx((1 + past.returns).prod() - 1)
    assert figures.loc["mean", "portfolio"] - figures.loc["mean", "benchmark"] == pytest.approx(past.trust["lead"])


def test_every_kind_of_chart_is_drawn(result, past):
    for outcome, kinds in (
        (result, "cdf weights growth shortfall search"),
        (past, "growth trust leads weights turnover cdf"),
    ):
        figures = [plot(outcome, kind) for kind in kinds.split()]
        assert all(figure.data for figure in figures) and plot(outcome) == figures[0]
        assert len({figure.layout.title.text for figure in figures}) == len(figures)
    (bars,) = plot(result, "weights").data
    assert sorted(bars.x) == pytest.approx(sorted(result.weights[result.weights != 0]), abs=1e-4)


def test_the_report_has_the_commands_conclusion(result, table, tmp_path, capsys):
    table.to_csv(tmp_path / "returns.csv")
    flags = ["--benchmark=SP500", "--last=130", "--order=2", "--trust"]
    assert main(["solve", str(tmp_path / "returns.csv"), *flags]) == 0
    line = next(line for line in capsys.readouterr().out.splitlines() if line.startswith(walk_forward.TOPIC))
    word, promise = line.removeprefix(f"{walk_forward.TOPIC} ").split(". ", 1)
    too_little = TRUST_VERDICTS[WalkForwardVerdict.TOO_LITTLE]
    text = words_of(report(result, tmp_path / "a.html", history=table, title="<Mine>").read_text(encoding="utf-8"))
    assert f"{word} {promise}" in text and "&lt;Mine&gt;" in text and word != too_little
    with pytest.warns(DataWarning, match="as history"):
        assert badge(too_little) in report(result, tmp_path / "b.html").read_text(encoding="utf-8")
    untested = walk_forward.walk_forward_verdict(answer_of(result)).word
    assert badge(untested) in report(result, tmp_path / "c.html", trust=False).read_text(encoding="utf-8")


def test_a_backtest_in_a_report_and_in_a_notebook(past, tmp_path):
    lead = f" {abs(252 * past.trust['lead']):.1%} "
    assert lead in report(past, str(tmp_path / "a.html")).read_text(encoding="utf-8")
    assert lead in past._repr_html_() and past.trust["verdict"] in past._repr_html_()


@pytest.mark.parametrize(
    "asked",
    [
        {"max_weight": {0: 0.4}, "groups": {1: [0, 1]}, "current_weights": {0: 1.0}, "max_turnover": 1.5},
        {"margin": 0.5},
        {"margin": 0.012, "order": 2},
        {"margin": -0.01, "objective": "min_volatility"},
        {"min_weight": None},
    ],
)
def test_any_result_of_plain_arrays_can_be_shown(asked, table1, tmp_path):
    returns, benchmark = map(np.asarray, table1)
    returns = np.column_stack([returns, returns[:, 0] + 0.01]) if "min_weight" in asked else returns
    result = solve(Problem(returns, benchmark, **asked))
    verdict = badge(OUTCOMES[outcome_of(result)])
    assert verdict in result._repr_html_()
    assert summary(result)["portfolio"].notna().any() == (result.weights is not None)
    assert verdict in report(result, tmp_path / "a.html", sections=EVERY_SECTION, trust=False).read_text("utf-8")


def test_a_tie_is_drawn_and_the_report_goes_on_to_the_risk_averse(tmp_path):
    result = solve(Problem(pd.DataFrame({"A": [-0.1, 0.1], "B": [0.08, -0.06]}), [-0.1, 0.1]))
    assert badge(OUTCOMES[Outcome.TIE]) in result._repr_html_() and plot(result).data
    assert summary(result).loc["mean"].tolist() == pytest.approx([0, 0], abs=1e-9)
    text = report(result, tmp_path / "a.html", trust=False).read_text(encoding="utf-8")
    second_order = solve(replace(result.problem, order=2))
    assert second_order_offer(replace(answer_of(result), risk_averse=second_order)).headline in unescape(text)


def test_an_unpickled_result_displays_without_any_import(result):
    code = "import pickle, sys; sys.stdout.buffer.write(pickle.load(sys.stdin.buffer)._repr_html_().encode())"
    shown = subprocess.check_output([sys.executable, "-c", code], input=pickle.dumps(result), cwd=ROOT)
    assert shown.decode() == result._repr_html_()


def test_names_stay_text_in_a_notebook(table1):
    result = solve(Problem(table1[0].rename(columns={"A": "<b>A"}), table1[1].rename("<i>K")))
    assert not re.search("<b>A|<i>K", result._repr_html_() + json.dumps(plot(result, "weights").to_json()))
    assert "&lt;b&gt;A" in result._repr_html_()


@pytest.mark.parametrize(("name", "told"), [("a.PDF", True), ("a.html", False)])
def test_a_report_named_as_another_format_is_told_to_be_a_web_page(name, told, table1, tmp_path, capsys, recwarn):
    report(solve(Problem(*table1)), tmp_path / name, trust=False)
    assert any("to a.html" in str(one.message) for one in recwarn) == told
    for command in ("solve", "compare"):
        main([command, "--sample=table1", f"--report={tmp_path / name}"])
        assert ("to a.html" in capsys.readouterr().err) == told


def test_mistakes_are_explained(result, past, table, table1, tmp_path):
    file = tmp_path / "a.html"
    for call, message in [
        (lambda: summary(table), "not a DataFrame"),
        (lambda: summary(solve(Problem(*table1)), yearly=True), "how long a year is"),
        (lambda: summary(result, risk_free=3), "a fraction a year"),
        (lambda: plot(result, "pie"), "Choose from cdf"),
        (lambda: plot(solve(Problem(*table1, margin=0.5))), "no portfolio to draw"),
        (lambda: report(result, tmp_path / "absent" / "a.html"), "cannot be written"),
        (lambda: report(result, file, sections=["all"]), "no section called all"),
        (lambda: report(result, file, history=table.drop(columns="KO")), "no column called KO"),
        (lambda: report(result, file, history=2 * table), "row for row"),
        (lambda: report(result, file, history=table[:-1]), "row for row"),
        (lambda: report(result, file, history=pd.concat([table, table])), "oldest to newest"),
        (lambda: report(past, file, history=table), "its own history"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
    assert not file.exists()

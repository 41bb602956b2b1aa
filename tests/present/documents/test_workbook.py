import io
import os
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fsdcore import solve
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.question import Question
from fsdcore.constraints.terms import Terms
from fsdcore.data.dataset import Dataset
from fsdcore.data.samples import us_stocks
from fsdcore.data.selection import Selection
from fsdcore.orders import SECOND, THIRD
from fsdcore.present.documents.workbook import workbook
from fsdcore.present.find.comparison import Comparison, displayed_portfolio
from fsdcore.present.find.tables import weights_csv
from tests.examples import NAMES, RIVAL, awkward_answer
from tests.truth import dominates

# A formula chooses among these sentences, so only their words tell which branch it took.
DOMINATES, FAILS = "The portfolio dominates at {.name}.", "The portfolio does not dominate at {.name}."
WITHIN_TOLERANCE = "The portfolio does not dominate at {.name}, but is within the tolerance."
OVERINVESTED = "The weights add up to more than 100%, so lower one."
# The terms of the problem, the weights typed over the answer's, and what the workbook should then say.
CASES = [
    ({}, None, DOMINATES),
    ({}, [0.5, 0.4, 0.1], FAILS),
    ({}, [0.25, 0.05, 0.7], DOMINATES),
    ({}, [0.25, 0.05, 0.75], OVERINVESTED),
    ({"order": 2}, None, DOMINATES),
    ({"order": 2}, [1, 0, 0], FAILS),
    ({"order": 3}, None, DOMINATES),
    ({"order": 3}, [0.25, 0.05, 0.7], DOMINATES),
    ({"order": 3}, [1, 0, 0], FAILS),
    ({"order": 3, "margin": -0.005}, None, WITHIN_TOLERANCE),
    ({"margin": -0.005}, None, WITHIN_TOLERANCE),
    ({"min_weight": {NAMES[0]: 0.9}}, None, FAILS),
]


def recalculated(folder, cases):
    """Type each case's weights over its workbook, and return the workbooks as LibreOffice computes them."""
    if shutil.which("soffice") is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice was not found.")
    for number, (content, typed) in enumerate(cases):
        book = openpyxl.load_workbook(io.BytesIO(content))  # Saving it drops every stored value.
        for row, weight in enumerate(() if typed is None else typed, 9):
            book["Weights"].cell(row, 2, weight)
        book.save(folder / f"{number}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *folder.glob("*.xlsx")], check=True, capture_output=True, timeout=300)
    return [openpyxl.load_workbook(folder / "out" / f"{number}.xlsx", data_only=True) for number in range(len(cases))]


def column(book, letter):
    return [cell.value for cell in book["Check"][letter][4:]]


def test_libreoffice_recalculates_the_check(tmp_path):
    answers = [awkward_answer(**terms) for terms, _, _ in CASES]
    cases = [(workbook(answer), typed) for answer, (_, typed, _) in zip(answers, CASES, strict=True)]
    books = recalculated(tmp_path, cases)
    for answer, (content, typed), (*_, template), book in zip(answers, cases, CASES, books, strict=True):
        problem, shown = answer.result.problem, displayed_portfolio(answer)
        earned = problem.returns.to_numpy() @ (typed or (shown.weights if shown else np.full(3, 1 / 3)))
        order, said = problem.dominance, template.format(problem.dominance)
        margins = order.rank_margins(earned, problem.benchmark.to_numpy())
        assert (book["Weights"]["A1"].value, book["Check"]["A1"].value) == (said, said), (problem.keywords, typed)
        assert book["Weights"]["B6"].value == pytest.approx(margins.min(), abs=1e-12)
        assert order == THIRD or column(book, "E") == pytest.approx(margins, abs=1e-12)
        assert [cell.value for cell in book["Weights"]["A"][8:]] == NAMES
        if typed is None:
            stored = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
            assert stored["Weights"]["A1"].value == said
            assert column(stored, "E") == pytest.approx(column(book, "E"), abs=1e-12)


def third_order_answer(returns, assets, benchmark):
    question = Question(Dataset("made up", returns, "Made up."), Selection(assets, benchmark), Terms(order=3))
    return Answer(question, solve(question.problem()))


def test_third_order_is_tested_exactly(tmp_path):
    # The first asset passes at every return of either side and in its mean, and fails only between two returns.
    made_up = pd.DataFrame({"A": [-4, -3, -3, 7], "B": [-6, -2, 0, 1], "K": [-6, -2, 0, 1]}) / 100
    levels = np.unique(made_up)[:, None]
    ours, theirs = ((np.maximum(levels - made_up[name].to_numpy(), 0) ** 2).sum(axis=1) for name in "AK")
    assert (ours <= theirs).all() and made_up["A"].mean() > made_up["K"].mean()
    hidden = third_order_answer(made_up, ("A", "B"), "K")
    stocks = us_stocks().returns.tail(60)[["AMD", "BBY", "KO", "PEP", "XOM", "SP500"]]
    real = third_order_answer(stocks, tuple(stocks.columns[:-1]), "SP500")
    best = real.result.weights.to_numpy()
    assert not SECOND.dominates(stocks.iloc[:, :-1].to_numpy() @ best, stocks["SP500"].to_numpy(), 1e-6)
    drawn = np.random.default_rng(0).dirichlet(np.ones(5), 4)
    cases = [(hidden, [1, 0]), (hidden, [0, 1]), (real, best), *((real, weights) for weights in [*drawn, *np.eye(5)])]
    books = recalculated(tmp_path, [(workbook(answer), typed) for answer, typed in cases])
    verdicts = []
    for (answer, typed), book in zip(cases, books, strict=True):
        problem = answer.result.problem
        sides = problem.returns.to_numpy() @ typed, problem.benchmark.to_numpy()
        verdicts.append(dominates(*sides, order=3))
        assert book["Weights"]["A1"].value == (DOMINATES if verdicts[-1] else FAILS).format(THIRD)
        assert book["Weights"]["B6"].value == pytest.approx(THIRD.margin(*sides), abs=1e-12)
    assert verdicts[:3] == [False, True, True] and not all(verdicts[3:])
    scope = books[2]["Weights"]["A2"].value
    assert all(part in scope for part in ("third-order", "daily", "60 days", "2022-12-28", "hindsight", "rebalanced"))


def test_names_are_never_formulas():
    answer = awkward_answer()
    data = replace(answer.question.data, source="=A1 <u>source</u>")
    answer = replace(answer, question=replace(answer.question, data=data))
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(workbook(answer))) for row in sheet for cell in row]
    for text in (*NAMES, RIVAL, "=A1 <u>source</u>"):
        assert {cell.data_type for cell in cells if cell.value == text} == {"s"}
    saved = pd.read_csv(io.BytesIO(weights_csv(Comparison.of(answer.result))), encoding="utf-8-sig")
    assert saved["asset"].tolist() == [NAMES[0], f"'{NAMES[1]}", NAMES[2]]
    assert np.allclose(saved["weight"], answer.result.weights, rtol=0, atol=1e-15)
